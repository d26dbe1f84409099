"""A random synthetic organisation, and ways of writing it as people and their software do."""

import csv
from dataclasses import dataclass
from datetime import date, timedelta

import duckdb
import numpy as np
import pandas as pd
import xlsxwriter

GRADES = ["Aide", "Técnico", "Chef d'équipe"]
YEAR_ENDS = [date(year, 12, 31) for year in range(2016, 2022)]
DATE_STYLES = [
    *(
        f"{{:{pattern}}}".format
        for pattern in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y")
    ),
    "{:%Y-%m-%dT08:30:00Z}".format,
    lambda day: f"{day.month}/{day.day}/{day:%y} 12:00 AM",
    lambda day: str((day - date(1899, 12, 30)).days),
]
MONEY_STYLES = [
    str,
    "${:,.2f}".format,
    lambda pay: f"{pay:.2f}".replace(".", ","),
    lambda pay: f"{pay:,.2f} €".translate(str.maketrans(",.", ".,")),
    lambda pay: f"{pay:,.2f}".replace(",", "\u00a0").replace(".", ","),
    lambda pay: f"CHF {pay:,.2f}".replace(",", "'"),
]


@dataclass
class Post:
    person: str
    hired: date
    first: date
    last: date | None
    left: date | None
    grade: str
    salary: float


def organisation(seed):
    """Everyone is hired within the span, so that every shape can tell the same story."""
    random, posts = np.random.default_rng(seed), []
    for number in range(40):
        hired = first = date(2016, 1, 14) + timedelta(int(random.integers(1800)) if number else 0)
        ends = sorted(
            {hired + timedelta(int(days)) for days in random.integers(30, 2500, random.integers(3) if number else 0)}
        )
        left = ends[-1] if ends and random.random() < 0.6 else None
        for grade, last in enumerate(ends if left else [*ends, None]):
            posts.append(
                Post(f"{number:03}", hired, first, last, left, GRADES[grade], 1000 * (30 + 9 * grade) + 10.25 * number)
            )
            first = last and last + timedelta(1)
    return posts


def in_post(posts, day):
    return [post for post in posts if post.first <= day <= (post.last or day)]


def rows_in_shape(posts, shape):
    if shape == "snapshots":
        rows = [(p, {"date": day, "hired": p.hired}) for day in YEAR_ENDS for p in in_post(posts, day)]
    elif shape == "roster":
        rows = [(p, {"hired": p.first, "left": p.last}) for p in posts]
    else:
        rows = [(p, {"date": p.first, "hired": p.hired, "left": p.left}) for p in posts]
    return [{"person": p.person, **dates, "grade": p.grade, "salary": p.salary} for p, dates in rows]


def write_randomly(rows, folder, random):
    """Write the rows in a random form, and return the file's name."""
    kind, titles = random.choice(["text", "text", "text", "xlsx", "parquet"]), list(rows[0])
    if kind == "parquet":
        frame = pd.DataFrame(rows)
        duckdb.from_df(frame).write_parquet(str(folder / "people.parquet"))
        return "people.parquet"

    def scruffy(text):
        return random.choice(["", " "]) + random.choice([text, text.upper(), text.lower()]) + random.choice(["", "  "])

    as_date, as_money = (styles[random.integers(len(styles))] for styles in (DATE_STYLES, MONEY_STYLES))

    def cell(title, value):
        if title == "grade":
            return scruffy(value)
        if kind == "xlsx" or title == "person" or value is None:
            return value
        return as_money(value) if title == "salary" else as_date(value)

    table = [[cell(title, row[title]) for title in titles] for row in rows]
    table.insert(int(random.integers(len(table))), [])
    table = [*[["Staff list"], ["Printed 3 May, by HR"], []][: random.integers(4)], list(map(scruffy, titles)), *table]
    table += [["Total", *[None] * (len(titles) - 2), cell("salary", 123456.5)]] * int(random.integers(2))
    if kind == "xlsx":
        with xlsxwriter.Workbook(folder / "people.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
            book.add_worksheet("Notes").write(0, 0, "Nothing here")
            sheet = book.add_worksheet("Staff")
            for number, cells in enumerate(table):
                sheet.write_row(number, 0, cells)
        return "people.xlsx"
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    with (folder / "people.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(
            file, delimiter=random.choice(list(",;\t|")), lineterminator=random.choice(["\n", "\r\n", "\r"])
        ).writerows(table)
    return "people.csv"
