"""Tables of the hiring plan."""

from data.tables.schema import PERIOD_END, SCENARIO, SEGMENT, derived, external, heads, table

TABLES = [
    table(
        "plans.hiring",
        "Starters to hire under the recommended policy. The first period is a decision; later ones are averages.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        external("demand", "Expected units"),
        heads("hires", "Starters to hire at the period's start"),
        heads("hires_low", "Lower end of their 90% interval"),
        heads("hires_high", "Upper end of their 90% interval"),
        heads("staff", "Frontline people after hiring"),
        heads("staff_low", "Lower end of their 90% interval"),
        heads("staff_high", "Upper end of their 90% interval"),
        derived("capacity", "Regular capacity, units"),
        derived("capacity_low", "Lower end of its 90% interval"),
        derived("capacity_high", "Upper end of its 90% interval"),
        derived("cost", "Expected cost of the period, today's money"),
        derived("cost_low", "Lower end of its 90% interval"),
        derived("cost_high", "Upper end of its 90% interval"),
        external("hiring_cost", "The part that is hiring"),
        derived("wages_cost", "The part that is wages"),
        derived("overtime_cost", "The part that is overtime"),
        derived("outsourcing_cost", "The part that is outsourced or unmet work"),
    ),
]
