"""Tables of the one plan that the models make together."""

from data.tables.schema import DEMAND_FAMILY, MODEL, PERIOD_END, SCENARIO, SEGMENT, derived, table, text

TABLES = [
    table(
        "plans.reconciliation",
        "Each model's own figures for the frontline, beside the grades plan's.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        MODEL,
        text("measure", "people, hires, dismissals or output"),
        derived("own", "The model's own figure"),
        derived("plan", "The plan's"),
        text("reason", "Why they differ"),
        DEMAND_FAMILY,
    ),
]
