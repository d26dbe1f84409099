"""Tables of past and coming demand."""

from data.tables.schema import PERIOD_END, SEGMENT, day, flag, number, table, text

TABLES = [
    table("work.volumes", "Demand by day.", SEGMENT, day("date", "The day"), number("volume", "Units")),
    table(
        "hr.demand",
        "Past demand by period.",
        SEGMENT,
        day("date", "The last day of the period"),
        number("volume", "Units recorded"),
        number("coverage", "The share of the period's working days that the records cover, 0 to 1"),
        flag("used", "Whether the forecast used the period; part-periods are left out"),
    ),
    table(
        "estimates.demand",
        "Demand in the periods after the last date of the people records.",
        SEGMENT,
        PERIOD_END,
        number("mean", "Expected units in the period"),
        number("lower", "Lower end of the 90% interval, units"),
        number("upper", "Upper end of the 90% interval, units"),
        number("variation", "Standard deviation as a share of the mean"),
        text("method", "How it was forecast, in words"),
    ),
]
