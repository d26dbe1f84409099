"""Finding what shows that someone has left: a date that follows their hire, or a code that ends their rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.errors import listing
from data.inputs.onboarding.careers import FEW_VALUES, TODAY, Careers, day_numbers
from data.inputs.onboarding.descriptions import EXPLAINS_PAY, amounts_in, explained_pay
from data.inputs.onboarding.headers import hints_at
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.people.statuses import usual_statuses
from data.inputs.reading.names import plain

SHOWS_EXITS = 2  # points for a reading under which people leave, and against one under which nobody does
NEARLY_ALL = 0.95
SHORTEST_CAREERS = 90  # days; where most are shorter, the rows are cases or projects
MOST_WAYS = 3
LARGEST_CODE = 100


def ways_out(sample: Sample, shape: str, careers: Careers, columns: dict[str, str]) -> list[Reading]:
    """The likely choices of an exit date and a status. There is always one, though it may show no exit."""
    hired = columns.get("hired") or sample.named.get("hired")
    ways = []
    for dated in _exit_dates(sample, shape, careers, set(columns.values()), hired)[:MOST_WAYS]:
        end = dated.columns.get("left")
        has_exits = _has_exits(shape, careers, end)
        statuses = [] if shape == "roster" else _statuses(sample, shape, careers, has_exits=has_exits)
        ways += [(dated + each).scored(SHOWS_EXITS) for each in statuses[:MOST_WAYS]]
        if not statuses:
            ways.append(dated.scored(SHOWS_EXITS if has_exits else -SHOWS_EXITS))
    return [way.scored(-_overlap(careers, way.columns.get("left"))) if shape == "roster" else way for way in ways]


def _has_exits(shape: str, careers: Careers, end: str | None) -> bool:
    if shape == "snapshots" and (careers.is_last & (careers.steps < careers.dates - 1)).any():
        return True
    if end not in careers.cells.dates:
        return False
    last_days = careers.for_each_person(day_numbers(careers.cells, end), "max")
    is_open = careers.is_last & np.isnan(day_numbers(careers.cells, end))
    has_only_open_rows = careers.for_each_person(is_open | ~careers.is_last, "min") > 0
    return bool(((last_days <= TODAY) & ~has_only_open_rows).any())


def _overlap(careers: Careers, end: str | None) -> float:
    """Points against a roster in which one person's spells overlap, as they do under the wrong identifier or shape."""
    if not len(careers.later):
        return 0
    ends = day_numbers(careers.cells, end) if end in careers.cells.dates else np.full(len(careers.days), np.nan)
    overlaps = ~(ends[careers.earlier] <= careers.days[careers.later])
    return 1.5 * (overlaps.mean() > 0.5) + 12 * overlaps.sum() / len(careers.rows)


def _exit_dates(sample: Sample, shape: str, careers: Careers, taken: set[str], hired: str | None) -> list[Reading]:
    """The best first, or else one finding of nothing."""
    cells, found = sample.cells, list[Reading]()
    if named := sample.named.get("left"):
        return [finding(_still_hiring(careers, named) if shape == "roster" else 0, left=named)]
    for header in sample.free:
        if header in cells.dates and header not in (*taken, FILE_DATE) and not hints_at(header, "another event"):
            ends = day_numbers(cells, header)
            starts = day_numbers(cells, hired) if hired in cells.dates else careers.days
            follows = (ends >= careers.for_each_person(starts, "min"))[~np.isnan(ends)]
            if len(follows) and (follows.mean() >= NEARLY_ALL or (shape == "snapshots" and hired is None)):
                judge = {"roster": _in_a_roster, "history": _in_a_history, "snapshots": _in_snapshots}[shape]
                found += [each.scored(hints_at(header, "left")) for each in judge(careers, header, ends)]
    return sorted(found, key=lambda each: -each.score) or [finding()]


def _in_a_roster(careers: Careers, header: str, ends: np.ndarray) -> Iterator[Reading]:
    served = (ends - careers.for_each_person(careers.days, "min"))[~np.isnan(ends)]
    has_a_fixed_term = len(served) > 5 and np.subtract(*np.quantile(served, [0.9, 0.1])) < 7  # as probation has
    if np.median(served) < SHORTEST_CAREERS or has_a_fixed_term:
        return
    is_often_open = (np.isnan(ends) | (ends > TODAY)).mean() > 0.05
    is_mostly_ahead = (ends > TODAY).sum() > 0.3 * len(served)  # as the ends of contracts are
    points = _still_hiring(careers, header) - 1.5 * (not is_often_open) - 1.5 * is_mostly_ahead
    reason = f'"{header}" is taken as the exit date, as it follows the hire and is often empty.'
    yield finding(points - 1.2 * _is_a_notice(careers, header), reason, left=header) + _who_has_it(careers, header)


def _is_a_notice(careers: Careers, header: str) -> bool:
    """Whether another date comes some weeks after it, on the same rows."""
    own = day_numbers(careers.cells, header)
    for other in (day_numbers(careers.cells, each) for each in careers.cells.dates if each != header):
        wait = (other - own)[~np.isnan(own)]
        if ((wait > 0) & (wait < 200)).mean() > 0.8 and (~np.isnan(other)).sum() < 2 * len(wait):
            return True
    return False


def _still_hiring(careers: Careers, end: str) -> float:
    """Points for hires that go on for as long as the exits do."""
    if end not in careers.cells.dates:
        return 0
    ends = day_numbers(careers.cells, end)
    return 1.5 * bool(np.nanmax(careers.days) > np.max(ends[ends <= TODAY], initial=0) - 366)


def _who_has_it(careers: Careers, header: str) -> Reading:
    """Evidence from any code under which a date is never filled.

    If it is filled under all the other codes, they are statuses, and it is an exit. But people leave from every grade and
    department, so a date that one of those never has is something else, such as the last promotion.
    """
    cells, found = careers.cells, finding()
    is_filled = pd.Series(cells.codes[header] >= 0)
    for other in (each for each in cells.rows if each not in cells.dates and cells.distinct(each) <= FEW_VALUES):
        by_code = is_filled.groupby(cells.codes[other]).agg(["mean", "size"])
        never = by_code["mean"] < 0.1 * is_filled.mean() + 0.08 * (by_code["mean"].max() > NEARLY_ALL)
        is_beyond_chance = (1 - is_filled.mean()) ** by_code["size"][never].max() < 1e-4
        if not is_beyond_chance or never.all():
            continue
        is_a_grade = any(explained_pay(cells, other, pay) > EXPLAINS_PAY for pay in amounts_in(cells) if pay != other)
        if np.average(by_code["mean"][~never], weights=by_code["size"][~never]) > 0.9 and not is_a_grade:
            return finding(1.5)
        if (by_code["mean"][never] == 0).any():
            doubt = f'"{header}" is never filled for some values of "{other}", so it may be no exit. See people.columns.left.'
            found = finding(-2.5, doubt=doubt)
    return found


def _in_a_history(careers: Careers, header: str, ends: np.ndarray) -> Iterator[Reading]:
    if careers.contiguity(header) > 0.7:
        yield finding(1.5, f'"{header}" is taken as the end of each row, as the next one starts then.', left=header)
        return
    comes_last = (ends >= careers.for_each_person(careers.days, "max") - 1)[~np.isnan(ends)]
    if careers.steadiness(header) >= NEARLY_ALL and comes_last.mean() >= NEARLY_ALL and np.isnan(ends).any():
        reason = f'"{header}" is taken as the exit date, as it is often empty and nothing follows it.'
        yield finding(0, reason, left=header) + _who_has_it(careers, header)


def _in_snapshots(careers: Careers, header: str, ends: np.ndarray) -> Iterator[Reading]:
    """A true exit date tells when someone will be missing, unless the snapshots keep their leavers."""
    if careers.steadiness(header) < NEARLY_ALL or not (np.isnan(ends) | (ends > TODAY)).any():
        return
    rows_after = careers.for_each_person(ends < careers.days, "sum")
    has_passed = careers.is_last & (ends < np.nanmax(careers.days))
    if not has_passed.any():
        return
    reason = f'"{header}" is taken as the exit date, as it is often empty and follows the hire.'
    is_borne_out = (rows_after[has_passed] <= 1).mean() >= NEARLY_ALL and not careers.is_first[has_passed].all()
    if is_borne_out or _who_has_it(careers, header).score > 0:
        yield finding(1.5, reason, left=header)
    elif not _has_exits("snapshots", careers, None):
        yield finding(0, reason, left=header)
    elif (ends[has_passed] >= np.nanmin(careers.days)).mean() >= NEARLY_ALL:  # it could be either
        yield from (finding(), finding(-0.1, reason, left=header))


@dataclass(frozen=True)
class Code:
    """One value of a column, and where in people's rows it comes."""

    label: str
    rows: int  # of those that follow another of the same person
    ends_them: bool  # nothing follows it, and nobody starts with it
    by_chance: float  # that so many rows would all be their person's last


def _statuses(sample: Sample, shape: str, careers: Careers, *, has_exits: bool) -> list[Reading]:
    """The columns in which some codes mean gone, the best first."""
    cells, named, found = sample.cells, sample.named.get("status"), list[tuple[int, Reading]]()
    for header in [*([named] if named else []), *sample.free]:
        is_an_amount = header in cells.numbers and cells.numbers[header].median() > LARGEST_CODE
        holds_codes = 0 < cells.distinct(header) <= FEW_VALUES and header not in cells.dates and not is_an_amount
        if holds_codes and header not in (careers.person, FILE_DATE):
            found += _as_status(careers, header, shape, is_named=header == named, has_exits=has_exits)
    most = max([1, *(ended for ended, _ in found)])
    scored = [each.scored(3 * (ended / most - 1)) for ended, each in found]
    best = max([each.score for each in scored], default=0)  # the points only choose among the columns
    return sorted((each.scored(-best) for each in scored), key=lambda each: -each.score)


def _as_status(
    careers: Careers, header: str, shape: str, *, is_named: bool, has_exits: bool
) -> Iterator[tuple[int, Reading]]:
    """The rows that it marks as gone, with the finding. The usual words decide, and then the place of a code in the rows."""
    keeps_leavers = shape == "snapshots" and not has_exits
    codes = _lasting_codes(careers, header) if keeps_leavers else _codes(careers, header, shape)
    usual = usual_statuses([plain(code.label) for code in codes], header)
    by_words = [code for code in codes if usual[plain(code.label)].gone and usual[plain(code.label)].sure]
    by_place = [code for code in codes if code.ends_them and not usual[plain(code.label)].sure]
    is_likely = is_named or hints_at(header, "status")
    is_telling = np.prod([code.by_chance for code in by_place]) < (0.2 if is_likely else 0.002)
    if not is_telling or (has_exits and shape == "history" and not is_likely):
        by_place = []
    gone = [code.label for code in codes if code in by_words + by_place]
    is_gone = careers.cells.rows[header].isin(gone).to_numpy()
    if not gone or is_gone.all():
        return
    points = 2 * is_named + hints_at(header, "status") + 0.5 * bool(by_words) - 0.01 * len(codes)
    if not by_place:
        reason = "" if is_named else f'"{header}" is taken as the status, as it holds {listing(gone)}.'
        yield int(is_gone.sum()), finding(points, reason, status=header)
        return
    reason = f'"{header}" is taken as the status, with {listing(gone)} as gone, as nothing follows that.'
    unsure = [code.label for code in by_place if code.by_chance > 0.1]
    doubt = f'Too few rows have {listing(unsure)} under "{header}" to be sure that it means gone. See people.statuses.'
    options = {"statuses": {"in_post": [code.label for code in codes if code.label not in gone], "gone": gone}}
    yield int(is_gone.sum()), finding(points, reason, doubt if unsure else "", options, status=header)


def _codes(careers: Careers, header: str, shape: str) -> list[Code]:
    texts, found = careers.cells.rows[header], []
    # In snapshots, everyone's rows end on the last date.
    is_open_to_more = ~careers.is_first & ((careers.steps < careers.dates - 1) | (shape == "history"))
    has_several = ~(careers.is_first & careers.is_last)
    for label in careers.cells.values(header):
        has_it = (texts == label).fillna(False).to_numpy(bool)
        own, others = has_it & is_open_to_more, ~has_it & ~np.isnan(careers.days)
        starts_with_it = (has_it & careers.is_first & has_several).sum() > 0.1 * has_it.sum()
        is_final = own.any() and careers.is_last[own].mean() >= 0.9
        ends_them = is_final and not starts_with_it and not _comes_with_a_rise(careers, header, has_it)
        usual = (
            careers.is_last[is_open_to_more if shape == "snapshots" else others].mean()
            if others.any() and own.any()
            else 1
        )
        found.append(Code(label, int(own.sum()), bool(ends_them), float(max(usual, 0.05) ** own.sum())))
    return found


def _lasting_codes(careers: Careers, header: str) -> list[Code]:
    """For snapshots that nobody drops out of. There a leaver keeps their code on every later date."""
    texts, found = careers.cells.rows[header], []
    for label in careers.cells.values(header):
        has_it = (texts == label).fillna(False).to_numpy(bool)
        before, after = has_it[careers.earlier], has_it[careers.later]
        entering = np.zeros(len(has_it), bool)
        entering[careers.later[after & ~before]] = True
        newcomers = has_it[careers.is_first & (careers.steps > 0)]
        is_for_good = before.any() and after[before].mean() > 0.97 and newcomers.sum() <= 0.2 * entering.sum()
        ends_them = is_for_good and not _comes_with_a_rise(careers, header, entering)
        found.append(Code(label, int(entering.sum()), bool(ends_them), 0.4 ** entering.sum()))
    return found


def _comes_with_a_rise(careers: Careers, status: str, has_it: np.ndarray) -> bool:
    """A promotion may well be someone's last row too."""
    into_it = has_it[careers.later]
    for header, numbers in careers.cells.numbers.items():
        before, after = (numbers.to_numpy()[rows[into_it]] for rows in (careers.earlier, careers.later))
        if header not in (careers.person, status) and numbers.median() > 8 and (after > 1.01 * before).mean() > 0.85:
            return True
    return False
