"""Tables that say how earlier forecasts and plans fared."""

from data.tables.schema import GRADE, MODEL, SCENARIO, SEGMENT, day, heads, table, text, whole

SCORED = (
    SEGMENT,
    day("origin", "The last date that the prediction could see"),
    day("date", "The date of the records that it is scored on"),
    text("grade", "The grade; all is the total"),
    heads("predicted", "Expected exits"),
    heads("low", "Lower end of the 90% interval, with shocks and the error of the estimates"),
    heads("high", "Upper end of that interval"),
    heads("naive", "Exits at one flat rate for everyone"),
    whole("actual", "Exits that happened"),
)
BY_GRADE = heads("naive_by_grade", "Exits at one flat rate for each grade")
PERIODS = whole("periods", "The horizon that the two dates stand for: 1, or a year, or three periods if they are years")

TABLES = [
    table(
        "backtest.exits",
        "Each past period's exits, predicted from earlier records alone. Dismissals are not counted.",
        *SCORED,
        heads("independent_low", "Lower end of the 90% interval if resignations were independent"),
        heads("independent_high", "Upper end of that interval"),
        BY_GRADE,
    ),
    table(
        "backtest.exits_ahead",
        "The same over the longer horizon, among those in post at the origin.",
        *SCORED,
        BY_GRADE,
        PERIODS,
    ),
    table(
        "backtest.department_exits",
        "The same for each department, at both horizons. The flat rates are the whole organisation's.",
        *SCORED,
        BY_GRADE,
        PERIODS,
    ),
    table(
        "backtest.plans",
        "Earlier base plans against the records that have arrived since.",
        text("run_id", "The run that published the plan"),
        day("records_until", "The last date in the records that it was made from"),
        SEGMENT,
        day("date", "The end of the planned period"),
        GRADE,
        heads("planned", "People expected"),
        heads("low", "Lower end of their 90% interval"),
        heads("high", "Upper end of their 90% interval"),
        whole("actual", "People in post"),
        heads("planned_hires", "Hires planned in the period"),
        whole("actual_hires", "Hires made"),
        heads("planned_promotions", "Promotions into the grade planned in the period"),
        whole("actual_promotions", "Promotions made"),
    ),
    table(
        "meta.changes",
        "What differs from the last run whose inputs were different.",
        text("previous_run_id", "That run"),
        SCENARIO,
        SEGMENT,
        text("kind", "plan, status or assumption"),
        MODEL,
        text("name", "What changed"),
        text("before", "Its value then"),
        text("now", "Its value now"),
    ),
]
