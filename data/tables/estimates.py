"""Tables of estimates."""

from data.tables.schema import GRADE, SEGMENT, TIME_IN_GRADE, derived, heads, output, pay, ratio, table, text, whole

TABLES = [
    table(
        "estimates.retention",
        "The chance of staying one more period, by grade and time in grade.",
        SEGMENT,
        GRADE,
        TIME_IN_GRADE,
        heads(
            "at_risk", "Person-periods observed; people of unknown time in grade are spread over its possible values"
        ),
        heads("exits", "Those of them who left of their own accord"),
        ratio("raw", "1 - exits / at_risk; NULL where nobody was at risk"),
        ratio("smoothed", "The loess estimate that the plans use, 0 to 1"),
        ratio("lower", "Lower end of its 90% interval"),
        ratio("upper", "Upper end of its 90% interval"),
        heads("censored", "The part of at_risk whose time in grade the records do not show, person-periods"),
        ratio("pooled_share", "The share of the estimate that is borrowed from the pool, 0 to 1"),
        heads("people", "People in post on the last date"),
    ),
    table(
        "estimates.wages",
        "Pay as base + increment * time in grade, in the money of the last date.",
        SEGMENT,
        GRADE,
        pay("base", "Pay on entering the grade, money a year"),
        pay("increment", "Rise in a year's pay for each period in the grade, general rises excluded, money"),
        pay("increment_error", "Standard error of the increment, money"),
        whole("people", "People in post on the last date whose pay is known"),
        pay("payroll", "Pay of everyone in post on the last date, money a year"),
        members="people",
    ),
    table(
        "estimates.productivity",
        "Output of one person, as a grade factor times a time-in-grade profile.",
        SEGMENT,
        GRADE,
        TIME_IN_GRADE,
        output("output", "Output of one person, units a period"),
        ratio("profile", "The time-in-grade part of output, the same in every grade"),
        ratio("variation", "Standard deviation between people, as a share of output"),
        text("source", "estimated, pooled, setting or default"),
    ),
    table(
        "estimates.transitions",
        "Where people are one period later.",
        SEGMENT,
        text("from_grade", "The grade at the start"),
        text("to_grade", "The grade at the end, or (left), or (dismissed)"),
        heads("at_risk", "Person-periods observed in from_grade"),
        heads("moves", "Those of them who ended in to_grade"),
        ratio("probability", "moves / at_risk, a period"),
    ),
    table(
        "estimates.archetypes",
        "Groups of similar jobs, where the settings ask for them. Each is then a segment, or part of one's name.",
        text("archetype", "Its name"),
        whole("people", "People in it on the last date"),
        derived("description", "What is typical of it", "VARCHAR"),
    ),
]
