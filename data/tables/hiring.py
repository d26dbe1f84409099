"""Tables of the hiring plan."""

from data.tables.schema import PERIOD_END, SCENARIO, SEGMENT, derived, external, heads, ratio, table

TABLES = [
    table(
        "work.need",
        "What the hiring plan asks of the grades plan.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        heads("staff", "Frontline people"),
        ratio("least", "The work that they must do for none to be outsourced, over today's"),
    ),
    table(
        "plans.hiring",
        "Starters to hire under the recommended policy. Each is an average over who leaves; hire_up_to is the decision.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        external("demand", "Expected units"),
        heads("hires", "Starters to hire during the period"),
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
        heads("hire_up_to", "The frontline to fill up to as leavers become known"),
        ratio("work_factor", "What working days and the planned tools do to a person's work, already in the capacity"),
        ratio("outsourcing_probability", "The chance that any work is outsourced or unmet"),
    ),
]
