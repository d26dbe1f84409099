"""Tables of the valuation plan."""

from data.tables.schema import LEVEL, PERIOD_END, SCENARIO, SEGMENT, derived, external, flag, heads, table, text

TABLES = [
    table(
        "plans.valuation",
        "The best career, and what each level of experience is worth. Values are for levels, never for persons.",
        SCENARIO,
        SEGMENT,
        LEVEL,
        text("name", "The level, in words"),
        heads("people", "People at the level today"),
        flag("hire", "Whether the best career starts here"),
        flag("train", "Whether the best career has training here"),
        flag("last", "Whether this is the best career's last level"),
        derived("value", "What keeping someone who has finished this level is worth over replacing them, money"),
        derived("appreciation", "The change in value from the level before, money"),
        derived(
            "attrition_unit_cost", "Fall in the unit cost if attrition at this level were one point a year lower, money"
        ),
        derived("attrition_worth", "What that point is worth on today's people at the level, money a year"),
    ),
    table(
        "plans.valuation_flows",
        "The cheapest way to meet demand from today's staff, in the valuation model's steps of time.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        derived("demand", "Units to serve"),
        heads("people", "People at work"),
        heads("hires", "People hired"),
        heads("trained", "People trained"),
        heads("let_go", "People moved out of the job"),
        derived("cost", "Cost of the step, today's money"),
        derived("price", "Cost of one more unit in that step, today's money"),
    ),
    table(
        "plans.valuation_season",
        "What the season costs: the settled year if the coming one's cycle of demand went on with no trend.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        external("demand", "Units to serve, in usual periods with today's tools"),
        heads("hires", "People hired"),
        derived("price", "Cost of one more unit in that period, today's money"),
    ),
]
