"""Tables of past and coming demand."""

from data.tables.schema import DEMAND_FAMILY, PERIOD_END, SEGMENT, day, external, flag, ratio, table, text, whole

TABLES = [
    table(
        "work.volumes", "Demand by day.", SEGMENT, day("date", "The day"), external("volume", "Units"), DEMAND_FAMILY
    ),
    table(
        "work.week",
        "The last 52 weeks of demand, summed by weekday and minute.",
        SEGMENT,
        DEMAND_FAMILY,
        whole("weekday", "From 0 for Monday"),
        whole("minute", "From midnight; NULL where the records give no time"),
        whole("days", "The days of that weekday that have any demand"),
        external("volume", "Units"),
        external("handled", "Those with a handling time"),
        external("handle_seconds", "The sum of their handling times"),
        external("wait_seconds", "The sum of all waits"),
        whole("abandoned", "Calls that waited and were not handled"),
    ),
    table(
        "hr.demand",
        "Past demand by period.",
        SEGMENT,
        day("date", "The last day of the period"),
        external("volume", "Units recorded"),
        ratio("coverage", "The share of the period's working days that the records cover, 0 to 1"),
        flag("used", "Whether the forecast used the period; part-periods and exceptional ones are left out"),
        DEMAND_FAMILY,
    ),
    table(
        "estimates.demand",
        "Demand in the periods after the last date of the people records.",
        SEGMENT,
        PERIOD_END,
        external("mean", "Expected units in the period"),
        external("lower", "Lower end of the 90% interval, units"),
        external("upper", "Upper end of the 90% interval, units"),
        ratio("variation", "Standard deviation as a share of the mean"),
        ratio(
            "working_days", "The period's working days over the average period's; 1 where the records do not show them"
        ),
        ratio("last_quarter", "In a plan by year, a working day's demand in the last quarter over the whole year's"),
        text("method", "How it was forecast, in words"),
        DEMAND_FAMILY,
    ),
    table(
        "backtest.demand",
        "Past periods' demand, forecast up to two years ahead from earlier volumes alone.",
        SEGMENT,
        day("origin", "The end of the last period that the forecast could see"),
        day("date", "The last day of the period that was forecast"),
        whole("periods", "How many periods ahead that is"),
        external("predicted", "Expected units"),
        external("low", "Lower end of the 90% interval"),
        external("high", "Upper end of the 90% interval"),
        external(
            "naive", "Units in the same period a year before; further ahead, in the last such period before the origin"
        ),
        external("actual", "Units recorded, scaled up where the records cover only part of the period"),
        DEMAND_FAMILY,
    ),
]
