"""Tables of the hiring plan."""

from data.tables.schema import IN_SEGMENT, PERIOD_END, SCENARIO, SEGMENT, Private, number, table

TABLES = [
    table(
        "plans.hiring",
        "Starters to hire under the recommended policy. The first period is a decision; later ones are averages.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        number("demand", "Expected units"),
        number("hires", "Starters to hire at the period's start"),
        number("hires_low", "Lower end of their 90% interval"),
        number("hires_high", "Upper end of their 90% interval"),
        number("staff", "Frontline people after hiring"),
        number("staff_low", "Lower end of their 90% interval"),
        number("staff_high", "Upper end of their 90% interval"),
        number("capacity", "Regular capacity, units"),
        number("capacity_low", "Lower end of its 90% interval"),
        number("capacity_high", "Upper end of its 90% interval"),
        number("cost", "Expected cost of the period, today's money"),
        number("cost_low", "Lower end of its 90% interval"),
        number("cost_high", "Upper end of its 90% interval"),
        number("hiring_cost", "The part that is hiring"),
        number("wages_cost", "The part that is wages"),
        number("overtime_cost", "The part that is overtime"),
        number("outsourcing_cost", "The part that is outsourced or unmet work"),
        private=Private(
            ("capacity", "capacity_low", "capacity_high", "cost", "cost_low", "cost_high", "wages_cost"), IN_SEGMENT
        ),
    ),
]
