"""Tables of estimates."""

from data.tables.schema import GRADE, IN_GRADE, SEGMENT, TIME_IN_GRADE, Private, number, table, text, whole

TABLES = [
    table(
        "estimates.retention",
        "The chance of staying one more period, by grade and time in grade.",
        SEGMENT,
        GRADE,
        TIME_IN_GRADE,
        number(
            "at_risk", "Person-periods observed; people of unknown time in grade are spread over its possible values"
        ),
        number("exits", "Those of them who left of their own accord"),
        number("raw", "1 - exits / at_risk; NULL where nobody was at risk"),
        number("smoothed", "The loess estimate that the plans use, 0 to 1"),
        number("lower", "Lower end of its 90% interval"),
        number("upper", "Upper end of its 90% interval"),
        number("censored", "The part of at_risk whose time in grade the records do not show, person-periods"),
        number("pooled_share", "The share of the estimate that is borrowed from the pool, 0 to 1"),
        number("people", "People in post on the last date"),
    ),
    table(
        "estimates.wages",
        "Pay as base + increment * time in grade, in the money of the last date.",
        SEGMENT,
        GRADE,
        number("base", "Pay on entering the grade, money a year"),
        number("increment", "Rise in a year's pay for each period in the grade, general rises excluded, money"),
        number("increment_error", "Standard error of the increment, money"),
        whole("people", "People in post on the last date whose pay is known"),
        number("payroll", "Pay of everyone in post on the last date, money a year"),
        private=Private(("base", "increment", "increment_error", "payroll")),
    ),
    table(
        "estimates.productivity",
        "Output of one person, as a grade factor times a time-in-grade profile.",
        SEGMENT,
        GRADE,
        TIME_IN_GRADE,
        number("output", "Output of one person, units a period"),
        number("profile", "The time-in-grade part of output, the same in every grade"),
        number("variation", "Standard deviation between people, as a share of output"),
        text("source", "estimated, pooled, setting or default"),
        private=Private(("output",), f"IF(source IN ('estimated', 'pooled'), {IN_GRADE}, NULL)"),
    ),
    table(
        "estimates.transitions",
        "Where people are one period later.",
        SEGMENT,
        text("from_grade", "The grade at the start"),
        text("to_grade", "The grade at the end, or (left), or (dismissed)"),
        number("at_risk", "Person-periods observed in from_grade"),
        number("moves", "Those of them who ended in to_grade"),
        number("probability", "moves / at_risk, a period"),
    ),
    table(
        "estimates.archetypes",
        "Groups of similar jobs, where the settings ask for them. Each is then a segment, or part of one's name.",
        text("archetype", "Its name"),
        whole("people", "People in it on the last date"),
        text("description", "What is typical of it"),
        private=Private(("description",)),
    ),
]
