"""Tables of past and coming exits."""

from data.tables.schema import SEGMENT, day, heads, table, whole

TABLES = [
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
