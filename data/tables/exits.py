"""Tables of past and coming exits."""

from data.tables.schema import PERIOD_END, SEGMENT, day, heads, ratio, table, text, whole

TOTAL_OR_GRADE = text("grade", "The grade; all is the total")

TABLES = [
    table(
        "work.exposure",
        "People by grade, service and age, with what became of them by the next date.",
        SEGMENT,
        day("date", "The date on which they were counted"),
        whole("grade", "Position of the grade, from 0"),
        heads("service", "Years since hire, at the middle of their band; NULL where unknown"),
        heads("age", "The same for age"),
        heads("years", "Until the next date; NULL on the last"),
        whole("next_grade", "Position of their grade on the next date; NULL if gone"),
        whole("people", "People"),
        whole("exits", "People who left of their own accord"),
    ),
    table(
        "work.departures",
        "Of those in post on each date, who had left of their own accord by each later one.",
        SEGMENT,
        day("origin", "The date on which they were in post, in this segment and grade"),
        day("date", "The first date on which they were gone"),
        whole("grade", "Position of the grade, from 0"),
        whole("exits", "People"),
    ),
    table(
        "work.exit_model",
        "The fitted forecast of exits, for the plans.",
        SEGMENT,
        text("name", "The array"),
        text("numbers", "As JSON"),
    ),
    table(
        "estimates.exits",
        "Exits in each coming period among those in post today, by today's grade. Dismissals are not counted.",
        SEGMENT,
        PERIOD_END,
        TOTAL_OR_GRADE,
        heads("mean", "Expected exits"),
        heads("low", "Lower end of their 90% interval"),
        heads("high", "Upper end of their 90% interval"),
    ),
    table(
        "estimates.exit_levels",
        "The level of exits over time, once grade, service and age are allowed for. Each is a factor, and 1 is the usual.",
        SEGMENT,
        day("date", "The end of a past or coming period"),
        ratio("observed", "What the period's exits show; NULL for a coming one"),
        ratio("trend", "The drift and the shocks that last"),
        ratio("season", "The time of year"),
    ),
    table(
        "estimates.retirements",
        "The next ten years of today's people, for the whole organisation.",
        SEGMENT,
        day("date", "The end of the year"),
        heads("exits", "Expected exits in the year"),
        heads(
            "retirements", "Those of them that come of the rise in leaving after 15 years of service or the age of 50"
        ),
    ),
    table(
        "estimates.turnover",
        "Exits in each past period against what retention alone predicts. Their spread shows how periods differ.",
        SEGMENT,
        day("date", "The date on which the period began"),
        heads("expected", "Exits that the retention estimates predict"),
        whole("exits", "Exits that happened"),
        heads("variance", "Variance of those exits if people left independently"),
    ),
]
