"""Reading a column of dates, with the order of day and month decided by the whole column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from data.inputs.reading.names import plain
from data.periods import month_end

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
MISSING = {"", "na", "n/a", "#n/a", "n.a.", "null", "none", "nan", "nat", "-", "--", "\u2013", "\u2014", "\\n", "?"}
EXCEL_EPOCH = date(1899, 12, 30)
_NO_DATE = re.compile(r"0+([-/.]0+){0,2}|0?1[-/.]0?0[-/.]1900|0?0[-/.]0?1[-/.]1900|1900-01-00")
_TIME = re.compile(
    r"(?:(?<=\d)t|,? )\d{1,2}:\d{2}(:\d{2}([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt)? ?([+-]\d\d(:?\d\d)?)?$"
)
_ZONE = re.compile(r"(?<=^\d{4}-\d\d-\d\d)(z|[+-]\d\d:\d\d)$")  # XML Schema allows one after a bare date
_ERAS = {"r": 2018, "令和": 2018, "h": 1988, "平成": 1988, "s": 1925, "昭和": 1925}  # the year before each one's first
_ERA_DATE = re.compile(rf"({'|'.join(_ERAS)}) ?(\d\d?|元)[-./年] ?(\d\d?)[-./月] ?(\d\d?)日?")
BUDDHIST_YEARS, BUDDHIST_ERA = range(2460, 2600), 543
_FAR_OFF = {(2499, 12, 31), (2500, 1, 1), (2500, 12, 31), (2599, 12, 31)}  # "never", rather than Buddhist dates
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_MONTH_NAMES = [
    "january januar jänner janvier enero januari gennaio janeiro",
    "february februar février febrero februari febbraio fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo mei maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
]


@dataclass(frozen=True)
class Reading:
    """What a text can mean: one date, a date for each order of day and month, or nothing."""

    certain: date | None = None
    by_order: tuple[tuple[str, date], ...] = ()
    blank: bool = False

    @property
    def days(self) -> list[date]:
        return [self.certain] if self.certain else [day for _, day in self.by_order]

    def under(self, order: str | None) -> date | None:
        return self.certain or dict(self.by_order).get(order or "")


def read_date(text: str, patterns: Iterable[str] = (), at_end: bool = True) -> Reading:
    """Read one date. A bare year, quarter or month means its last day, or with `at_end` false its first."""
    whole = plain(text)
    bare = _WEEKDAY.sub("", _ZONE.sub("", _TIME.sub("", whole))).strip().lstrip("'")
    # Midnight alone is how a workbook's date of 0 comes out.
    if bare in MISSING or bare in ("infinity", "false", "00:00:00") or _NO_DATE.fullmatch(bare):
        return Reading(blank=True)
    patterns = list(patterns)
    reading = _by_pattern([whole, bare], patterns, at_end) or _by_shape(bare, at_end)
    if patterns and reading.by_order:
        reading = Reading(reading.under(_order_of(patterns[0])))
    # Systems write the first or last day they can hold to mean "no date".
    if reading.days and all(day.year >= 2999 or day <= date(1900, 1, 1) for day in reading.days):
        return Reading(blank=True)
    return reading


def orders_that_fit(readings: Iterable[Reading]) -> list[str] | None:
    """The orders under which most of a column can be read; None where it does not matter, empty where they clash."""
    open_ones = [dict(reading.by_order) for reading in readings if reading.by_order]
    if not open_ones:
        return None
    counts = {order: sum(order in dates for dates in open_ones) for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)}
    fitting = [order for order, count in counts.items() if count == max(counts.values())]
    if YEAR_FIRST in fitting and len(fitting) > 1:
        # 30/06/16 fits year-first too. That is believed only where the usual reading lies largely in the future.
        future = sum(dates[fitting[0]].year > date.today().year + 1 for dates in open_ones if fitting[0] in dates)
        if future < len(open_ones) / 4:
            fitting.remove(YEAR_FIRST)
    only_day = sum(DAY_FIRST in dates and MONTH_FIRST not in dates for dates in open_ones)
    only_month = sum(MONTH_FIRST in dates and DAY_FIRST not in dates for dates in open_ones)
    if YEAR_FIRST not in fitting and min(only_day, only_month) > 0.1 * max(only_day, only_month):
        return []
    same = all(len({dates.get(order) for order in fitting}) == 1 for dates in open_ones)
    return fitting[:1] if same and len(fitting) > 1 else fitting


def _order_of(pattern: str) -> str:
    first = re.search(r"%([dmbByY])", pattern)
    return {"d": DAY_FIRST, "y": YEAR_FIRST, "Y": YEAR_FIRST}.get(first[1] if first else "", MONTH_FIRST)


def _by_pattern(texts: list[str], patterns: list[str], at_end: bool) -> Reading | None:
    for pattern in patterns:
        for text in texts:
            try:
                day = datetime.strptime(text, pattern).date()
            except (ValueError, re.error):
                continue
            year = _year(f"{day.year % 100:02}") if "%y" in pattern else day.year
            if re.search("%[dj]", pattern):
                return Reading(_day(year, day.month, day.day))
            return (
                _span(year, day.month, day.month, at_end)
                if re.search("%[mbB]", pattern)
                else _span(year, 1, 12, at_end)
            )
    return None


@lru_cache(maxsize=20_000)  # timestamps give each day many times over
def _by_shape(text: str, at_end: bool) -> Reading:
    if match := _ERA_DATE.fullmatch(text):
        return Reading(_day(_ERAS[match[1]] + int(match[2].replace("元", "1")), int(match[3]), int(match[4])))
    text = re.sub(r"^fy[ -]?(?=\d{4}$)", "", text)
    if re.fullmatch(r"(19|20)\d\d(\.0+)?|\d\d", text):
        return _span(_year(text.split(".")[0]), 1, 12, at_end)
    if match := re.fullmatch(r"(\d{5}|2958465|1)([.,]\d+)?", text):
        return Reading(EXCEL_EPOCH + timedelta(int(match[1])))
    if match := re.fullmatch(r"(19\d\d|20\d\d|9999)(0\d|1[0-2])(\d\d)?", text):
        text = "-".join(filter(None, match.groups()))
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b|[年月日]", " ", text))
    words, numbers = [part for part in parts if not part.isdecimal()], [part for part in parts if part.isdecimal()]
    if len(words) > 1 or any(len(number) not in (1, 2, 4) for number in numbers):
        return Reading()
    if words == ["q"] and sorted(map(len, numbers)) == [1, 4]:
        quarter, year = sorted(map(int, numbers))
        return _span(year, 3 * quarter - 2, 3 * quarter, at_end)
    if words:
        return _with_month_name(words[0], numbers, at_end)
    if sorted(map(len, numbers)) in ([1, 4], [2, 4]):
        month, year = sorted(map(int, numbers))
        return _span(year, month, month, at_end)
    return _with_numbers(*numbers) if len(numbers) == 3 else Reading()


def _with_month_name(word: str, numbers: list[str], at_end: bool) -> Reading:
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    if len(months) != 1 or len(word) < 3 or len(numbers) not in (1, 2):
        return Reading()
    if len(numbers) == 1:
        return _span(_year(numbers[0]), months[0], months[0], at_end)
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return Reading(_day(_year(year), months[0], int(day)))


def _with_numbers(first: str, second: str, third: str) -> Reading:
    if len(first) == 4:
        return Reading(_day(int(first), int(second), int(third)))
    options = {
        DAY_FIRST: _day(_year(third), int(second), int(first)),
        MONTH_FIRST: _day(_year(third), int(first), int(second)),
        YEAR_FIRST: _day(_year(first), int(second), int(third)) if len(first) == len(third) == 2 else None,
    }
    return Reading(by_order=tuple((order, day) for order, day in options.items() if day))


def _year(text: str) -> int:
    """Two digits mean 1950 to 2049; one digit is no year."""
    return int(text) if len(text) == 4 else 0 if len(text) == 1 else int(text) + (2000 if int(text) < 50 else 1900)


def _day(year: int, month: int, day: int) -> date | None:
    if year in BUDDHIST_YEARS and (year, month, day) not in _FAR_OFF:
        year -= BUDDHIST_ERA
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _span(year: int, first_month: int, last_month: int, at_end: bool) -> Reading:
    start = _day(year, first_month, 1)
    return Reading(month_end(start.year, last_month) if start and at_end else start)


def date_in_name(name: str) -> str | None:
    """The date that a file's name gives, as text for `read_date`."""
    months = "|".join(f"{word[:3]}[a-z]*" for word in (names.split()[0] for names in _MONTH_NAMES))
    year, day, text = r"(?:19|20)\d\d", r"\d\d?(?:st|nd|rd|th)?", re.sub(r"[_., ]+", "-", name.lower())
    shapes = [
        rf"{year}-\d\d?-\d\d?|\d\d?-\d\d?-{year}|{year}[01]\d[0-3]\d|{day}-?(?:{months})-?{year}"
        rf"|(?<![a-z])(?:{months})-?{day}-{year}|{year}-?(?:{months})-?{day}",
        rf"{year}-?q[1-4]|q[1-4]-?{year}|(?<![a-z])(?:{months})-?{year}|{year}-?(?:{months})|{year}-?[01]\d|[01]\d-{year}",
        year,
    ]
    for shape in shapes:
        for found in re.findall(rf"(?<!\d)(?:{shape})(?!\d)", text):
            if read_date(found) != Reading():
                return str(found)
    return None
