"""Reading a column of dates, with the order of day and month decided by the whole column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from data.inputs.reading.names import comparison_key
from data.periods import month_end

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
YEAR_FIRST = "year-first"
MISSING = {"", "na", "n/a", "#n/a", "n.a.", "null", "none", "nan", "nat", "-", "--", "\u2013", "\u2014", "\\n", "?"}
EXCEL_EPOCH = date(1899, 12, 30)
_NO_DATE = re.compile(r"0+([-/.]0+){0,2}|0?1[-/.]0?0[-/.]1900|0?0[-/.]0?1[-/.]1900|1900-01-00")
_TIME = re.compile(
    r"(?:(?<=\d)t|,? )\d{1,2}:\d{2}(:\d{2}([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt)? ?([+-]\d\d(:?\d\d)?)?$"
)
_ZONE = re.compile(r"(?<=^\d{4}-\d\d-\d\d)(z|[+-]\d\d:\d\d)$")  # XML Schema allows one after a bare date
# Japanese dates count years from the start of an era. This is the year before each era's first.
_ERAS = {"r": 2018, "令和": 2018, "h": 1988, "平成": 1988, "s": 1925, "昭和": 1925}
_ERA_DATE = re.compile(rf"({'|'.join(_ERAS)}) ?(\d\d?|元)[-./年] ?(\d\d?)[-./月] ?(\d\d?)日?")
BUDDHIST_YEARS = range(2460, 2600)
BUDDHIST_ERA = 543  # Buddhist years are this far ahead of Gregorian ones.
_FAR_OFF = {
    (2499, 12, 31),
    (2500, 1, 1),
    (2500, 12, 31),
    (2599, 12, 31),
}  # These mean "never", and are not Buddhist dates.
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
class DateReading:
    """What a text can mean as a date. With no field set, the text cannot be read."""

    certain: date | None = None  # This is set if the text can mean only one date.
    by_order: tuple[tuple[str, date], ...] = ()  # Otherwise this has its date under each order that gives a valid one.
    blank: bool = False  # The text stands for no date.

    @property
    def days(self) -> list[date]:
        """Every date that the text can mean."""
        return [self.certain] if self.certain else [day for _, day in self.by_order]

    def in_order(self, order: str | None) -> date | None:
        """Return the date that the text means under an order of day and month."""
        return self.certain or dict(self.by_order).get(order or "")


def read_date(text: str, patterns: Iterable[str] = (), at_end: bool = True) -> DateReading:
    """Read one date, trying the `strptime` patterns first and then the usual shapes.

    A bare year, quarter or month means its last day, or with `at_end` false its first.
    """
    whole = comparison_key(text)
    bare = _TIME.sub("", whole)
    bare = _ZONE.sub("", bare)
    bare = _WEEKDAY.sub("", bare).strip().lstrip("'")
    # Midnight alone is how a workbook's date of 0 comes out.
    if bare in MISSING or bare in ("infinity", "false", "00:00:00") or _NO_DATE.fullmatch(bare):
        return DateReading(blank=True)
    patterns = list(patterns)
    reading = _by_pattern([whole, bare], patterns, at_end) or _by_shape(bare, at_end)
    if patterns and reading.by_order:
        reading = DateReading(reading.in_order(_order_of(patterns[0])))
    # Systems write the first or last day they can hold to mean "no date".
    if reading.days and all(day.year >= 2999 or day <= date(1900, 1, 1) for day in reading.days):
        return DateReading(blank=True)
    return reading


def orders_that_fit(readings: Iterable[DateReading]) -> list[str] | None:
    """Return the orders of day and month under which most of a column can be read.

    The result is None if no date depends on the order, and empty if some need day-first and others month-first.
    """
    undecided = [dict(reading.by_order) for reading in readings if reading.by_order]
    if not undecided:
        return None
    counts = {order: sum(order in dates for dates in undecided) for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)}
    fitting = [order for order, count in counts.items() if count == max(counts.values())]
    if YEAR_FIRST in fitting and len(fitting) > 1:
        # 30/06/16 fits year-first too. That is believed only where the usual reading lies largely in the future.
        usual_dates = [dates[fitting[0]] for dates in undecided if fitting[0] in dates]
        in_future = sum(day.year > date.today().year + 1 for day in usual_dates)
        if in_future < len(undecided) / 4:
            fitting.remove(YEAR_FIRST)
    only_day_first = sum(DAY_FIRST in dates and MONTH_FIRST not in dates for dates in undecided)
    only_month_first = sum(MONTH_FIRST in dates and DAY_FIRST not in dates for dates in undecided)
    is_mixed = min(only_day_first, only_month_first) > 0.1 * max(only_day_first, only_month_first)
    if is_mixed and YEAR_FIRST not in fitting:
        return []
    orders_agree = all(len({dates.get(order) for order in fitting}) == 1 for dates in undecided)
    return fitting[:1] if orders_agree else fitting


def _order_of(pattern: str) -> str:
    """Return the order of day, month and year in a `strptime` pattern."""
    first_part = re.search(r"%([dmbByY])", pattern)
    if first_part and first_part[1] == "d":
        return DAY_FIRST
    if first_part and first_part[1] in "yY":
        return YEAR_FIRST
    return MONTH_FIRST


def _by_pattern(texts: list[str], patterns: list[str], at_end: bool) -> DateReading | None:
    """Read a date by the first pattern that fits one of its spellings in `texts`."""
    for pattern in patterns:
        for text in texts:
            try:
                day = datetime.strptime(text, pattern).date()
            except (ValueError, re.error):
                continue
            year = _year(f"{day.year % 100:02}") if "%y" in pattern else day.year
            if re.search("%[dj]", pattern):
                return DateReading(_valid_date(year, day.month, day.day))
            if re.search("%[mbB]", pattern):
                return _period(year, day.month, day.month, at_end)
            return _period(year, 1, 12, at_end)
    return None


@lru_cache(maxsize=20_000)  # Timestamps give each day many times over.
def _by_shape(text: str, at_end: bool) -> DateReading:
    """Read a date for which no pattern is stated."""
    era_date = _ERA_DATE.fullmatch(text)
    if era_date:
        era, year_of_era, month, day = era_date.groups()
        year = _ERAS[era] + int(year_of_era.replace("元", "1"))
        return DateReading(_valid_date(year, int(month), int(day)))
    text = re.sub(r"^fy[ -]?(?=\d{4}$)", "", text)
    if re.fullmatch(r"(19|20)\d\d(\.0+)?|\d\d", text):
        return _period(_year(text.split(".")[0]), 1, 12, at_end)
    excel_serial = re.fullmatch(r"(\d{5}|2958465|1)([.,]\d+)?", text)
    if excel_serial:
        return DateReading(EXCEL_EPOCH + timedelta(int(excel_serial[1])))
    unseparated = re.fullmatch(r"(19\d\d|20\d\d|9999)(0\d|1[0-2])(\d\d)?", text)
    if unseparated:
        text = "-".join(filter(None, unseparated.groups()))
    return _by_parts(text, at_end)


def _by_parts(text: str, at_end: bool) -> DateReading:
    """Read a day, month or quarter from the words and numbers in a text, whatever separates them."""
    without_fillers = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b|[年月日]", " ", text)
    parts = re.findall(r"\d+|[^\W\d_]+", without_fillers)
    words = [part for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    lengths = sorted(map(len, numbers))
    if len(words) > 1 or any(length not in (1, 2, 4) for length in lengths):
        return DateReading()
    if words == ["q"] and lengths == [1, 4]:
        quarter, year = sorted(map(int, numbers))
        return _period(year, 3 * quarter - 2, 3 * quarter, at_end)
    if words:
        return _with_month_name(words[0], numbers, at_end)
    if lengths in ([1, 4], [2, 4]):
        month, year = sorted(map(int, numbers))
        return _period(year, month, month, at_end)
    return _with_numbers(*numbers) if len(numbers) == 3 else DateReading()


def _with_month_name(word: str, numbers: list[str], at_end: bool) -> DateReading:
    """Read a date such as 3 Apr 2021 or April 2021. The word must begin the name of exactly one month."""
    months = [
        month for month, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())
    ]
    if len(months) != 1 or len(word) < 3 or len(numbers) not in (1, 2):
        return DateReading()
    [month] = months
    if len(numbers) == 1:
        return _period(_year(numbers[0]), month, month, at_end)
    if len(numbers[0]) == 4:
        year, day = numbers
    else:
        day, year = numbers
    return DateReading(_valid_date(_year(year), month, int(day)))


def _with_numbers(first: str, second: str, third: str) -> DateReading:
    """Read a date of three numbers under every order that gives a valid one."""
    if len(first) == 4:
        return DateReading(_valid_date(int(first), int(second), int(third)))
    options = {
        DAY_FIRST: _valid_date(_year(third), int(second), int(first)),
        MONTH_FIRST: _valid_date(_year(third), int(first), int(second)),
        YEAR_FIRST: _valid_date(_year(first), int(second), int(third)) if len(first) == len(third) == 2 else None,
    }
    return DateReading(by_order=tuple((order, day) for order, day in options.items() if day))


def _year(text: str) -> int:
    """Return the year that some digits mean. Two digits mean 1950 to 2049, and one gives 0, which is no valid year."""
    if len(text) == 4:
        return int(text)
    if len(text) == 1:
        return 0
    century = 2000 if int(text) < 50 else 1900
    return century + int(text)


def _valid_date(year: int, month: int, day: int) -> date | None:
    """Return the date, with a Buddhist year converted, or None if there is no such day."""
    if year in BUDDHIST_YEARS and (year, month, day) not in _FAR_OFF:
        year -= BUDDHIST_ERA
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _period(year: int, first_month: int, last_month: int, at_end: bool) -> DateReading:
    """Read a run of months as its last day, or with `at_end` false as its first."""
    start = _valid_date(year, first_month, 1)
    return DateReading(month_end(start.year, last_month) if start and at_end else start)


def date_in_name(name: str) -> str | None:
    """Return the most precise date in a file's name, as text for `read_date`."""
    english_names = [names.split()[0] for names in _MONTH_NAMES]
    months = "|".join(f"{word[:3]}[a-z]*" for word in english_names)
    year = r"(?:19|20)\d\d"
    day = r"\d\d?(?:st|nd|rd|th)?"
    whole_date = (
        rf"{year}-\d\d?-\d\d?|\d\d?-\d\d?-{year}|{year}[01]\d[0-3]\d|{day}-?(?:{months})-?{year}"
        rf"|(?<![a-z])(?:{months})-?{day}-{year}|{year}-?(?:{months})-?{day}"
    )
    quarter = rf"{year}-?q[1-4]|q[1-4]-?{year}"
    month = rf"(?<![a-z])(?:{months})-?{year}|{year}-?(?:{months})|{year}-?[01]\d|[01]\d-{year}"
    text = re.sub(r"[_., ]+", "-", name.lower())
    for shape in (whole_date, f"{quarter}|{month}", year):
        for candidate in re.findall(rf"(?<!\d)(?:{shape})(?!\d)", text):
            if read_date(candidate) != DateReading():
                return str(candidate)
    return None
