"""Tables that summarise the records."""

from data.tables.schema import GRADE, SEGMENT, day, flag, number, table, whole

TABLES = [
    table(
        "hr.headcount",
        "People in post on each date, and the flows since the date before. Flows are NULL on the first date.",
        SEGMENT,
        day("date", "The snapshot date, or the period end at which the records were sampled"),
        GRADE,
        whole("people", "People in post"),
        whole("hires", "People who were not employed on the date before, including those who return"),
        whole("promotions", "People who moved up into this grade"),
        whole("exits", "People in this grade on the date before who are no longer employed"),
        whole("returns", "Those of the hires who had been seen earlier"),
        whole("demotions", "People who moved down into this grade"),
        whole("moves_out", "People who moved from this grade to another"),
    ),
    table(
        "work.cohorts",
        "People counted by everything the estimates need, with what became of them by the next date.",
        SEGMENT,
        day("date", "The date on which they were counted"),
        whole("grade", "Position of the grade, from 0"),
        whole("time_in_grade", "Whole periods in the grade; where censored, the periods seen so far"),
        flag("censored", "Whether the records do not show when they entered the grade"),
        flag("entered", "Whether they entered the grade since the date before"),
        whole("service", "Whole periods since hire when first seen in the grade; only where censored or just entered"),
        number("length", "Periods until the next date; NULL on the last"),
        whole("next_grade", "Position of their grade on the next date; NULL if gone"),
        whole("people", "People"),
        whole("exits", "People who left of their own accord"),
        whole("paid", "People whose pay is known"),
        number("pay", "Their pay, money a year"),
        whole("measured", "People whose output is known"),
        number("output", "Their output, units a period"),
        number("output_squares", "The sum of the squares of their outputs"),
    ),
]
