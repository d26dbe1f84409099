"""Tables of the one plan that the models make together."""

from data.tables.schema import MODEL, PERIOD_END, SCENARIO, SEGMENT, derived, ratio, table, text

TABLES = [
    table(
        "plans.costs",
        "What the plan costs in all, and carrying on as usual. The bench is outside it.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        text("option", "plan, usual, or unpinned for Cadre's own where figures are pinned"),
        text("kind", "pay, on-costs, recruiting, tools and skills, overtime or outsourcing"),
        derived("cost", "Expected, today's money a period, if the frontline is filled up to its level as people leave"),
        ratio("probability", "For outsourcing, the chance that there is any"),
    ),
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
    ),
]
