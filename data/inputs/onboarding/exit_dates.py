"""Finding the column of exit dates, by where its dates fall in people's careers.

Throughout, `ends` holds the dates of the column that is being judged, in days since 1970, as [row].
"""

import numpy as np
import pandas as pd

from data.inputs.onboarding.careers import MOST_CODES, TODAY, Careers, day_numbers
from data.inputs.onboarding.descriptions import LEAST_EXPLAINED_PAY, explained_pay, pay_sized_columns
from data.inputs.onboarding.headers import hint_points, hints_at
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.reading.cells import Cells

NEARLY_ALL = 0.95
SHORTEST_CAREER_DAYS = 90  # Where most spells are shorter, the rows are cases or projects.


def exit_date_findings(
    sample: Sample, shape: str, careers: Careers, taken: set[str], hired: str | None
) -> list[Reading]:
    """Return a finding for each column that could be the exit date, the best first, or else one empty finding.

    `taken` are the headers that other fields have, and `hired` is the header of the hire date.
    """
    cells = sample.cells
    named_exit = sample.named_columns.get("left")
    if named_exit:
        points = _still_hiring_points(careers, named_exit) if shape == "roster" else 0
        return [finding(points, left=named_exit)]

    judges = {"roster": _judge_in_roster, "history": _judge_in_history, "snapshots": _judge_in_snapshots}
    findings = []
    for header in sample.unnamed_headers:
        if header not in cells.dates or header in (*taken, FILE_DATE) or hints_at(header, "another event"):
            continue
        ends = day_numbers(cells, header)
        starts = day_numbers(cells, hired) if hired in cells.dates else careers.days
        follows_start = (ends >= careers.per_person(starts, "min"))[~np.isnan(ends)]
        is_start_unknown = shape == "snapshots" and hired is None
        if len(follows_start) and (follows_start.mean() >= NEARLY_ALL or is_start_unknown):
            for judgement in judges[shape](careers, header, ends):
                findings.append(judgement.plus_points(hint_points(header, "left")))
    return sorted(findings, key=lambda reading: -reading.score) or [finding()]


def people_drop_out(careers: Careers) -> bool:
    """Return whether anyone's rows stop before the last date, which in snapshots shows an exit."""
    return bool((careers.is_last & (careers.date_index < careers.date_count - 1)).any())


def _judge_in_roster(careers: Careers, header: str, ends: np.ndarray) -> list[Reading]:
    """Judge a column of a roster. An exit comes after a career of varied length, and many people have none yet."""
    days_served = (ends - careers.per_person(careers.days, "min"))[~np.isnan(ends)]
    if np.median(days_served) < SHORTEST_CAREER_DAYS or _is_a_fixed_term(days_served):
        return []

    points = _still_hiring_points(careers, header)
    is_often_open = (np.isnan(ends) | (ends > TODAY)).mean() > 0.05
    if not is_often_open:
        points -= 1.5
    is_often_in_future = (ends > TODAY).sum() > 0.3 * len(days_served)  # The ends of contracts are like this.
    if is_often_in_future:
        points -= 1.5
    if _is_a_notice_date(careers, header):
        points -= 1.2
    reason = f'"{header}" is taken as the exit date, as it follows the hire and is often empty.'
    return [finding(points, reason, left=header) + _evidence_from_codes(careers, header)]


def _judge_in_history(careers: Careers, header: str, ends: np.ndarray) -> list[Reading]:
    """Judge a column of a history. It may end each row as the next starts, or give one exit on all of a person's rows."""
    if careers.contiguity(header) > 0.7:
        return [finding(1.5, f'"{header}" is taken as the end of each row, as the next one starts then.', left=header)]
    comes_last = (ends >= careers.per_person(careers.days, "max") - 1)[~np.isnan(ends)]
    if careers.steadiness(header) >= NEARLY_ALL and comes_last.mean() >= NEARLY_ALL and np.isnan(ends).any():
        reason = f'"{header}" is taken as the exit date, as it is often empty and nothing follows it.'
        return [finding(0, reason, left=header) + _evidence_from_codes(careers, header)]
    return []


def _judge_in_snapshots(careers: Careers, header: str, ends: np.ndarray) -> list[Reading]:
    """Judge a column of snapshots. A true exit date tells when someone will be missing, unless leavers are kept."""
    is_open = np.isnan(ends) | (ends > TODAY)
    if careers.steadiness(header) < NEARLY_ALL or not is_open.any():
        return []
    has_passed = careers.is_last & (ends < np.nanmax(careers.days))
    if not has_passed.any():
        return []

    reason = f'"{header}" is taken as the exit date, as it is often empty and follows the hire.'
    rows_after_end = careers.per_person(ends < careers.days, "sum")
    rows_stop_soon = (rows_after_end[has_passed] <= 1).mean() >= NEARLY_ALL
    is_borne_out = rows_stop_soon and not careers.is_first[has_passed].all()
    if is_borne_out or _evidence_from_codes(careers, header).score > 0:
        return [finding(1.5, reason, left=header)]
    if not people_drop_out(careers):
        return [finding(0, reason, left=header)]
    if (ends[has_passed] >= np.nanmin(careers.days)).mean() >= NEARLY_ALL:
        # The column may or may not be the exit date, so both readings are offered.
        return [finding(), finding(-0.1, reason, left=header)]
    return []


def _is_a_fixed_term(days_served: np.ndarray) -> bool:
    """Return whether most spells are of one length to within a week, as periods of probation are."""
    if len(days_served) <= 5:
        return False
    short, long = np.quantile(days_served, [0.1, 0.9])
    return bool(long - short < 7)


def _is_a_notice_date(careers: Careers, header: str) -> bool:
    """Return whether another date comes some weeks after this one, on much the same rows."""
    notice_days = day_numbers(careers.cells, header)
    for other_header in careers.cells.dates:
        if other_header == header:
            continue
        other_days = day_numbers(careers.cells, other_header)
        wait = (other_days - notice_days)[~np.isnan(notice_days)]
        follows_soon = ((wait > 0) & (wait < 200)).mean() > 0.8
        is_about_as_rare = (~np.isnan(other_days)).sum() < 2 * len(wait)
        if follows_soon and is_about_as_rare:
            return True
    return False


def _still_hiring_points(careers: Careers, end: str) -> float:
    """Return points for a roster whose latest hire is no more than a year before its latest exit."""
    if end not in careers.cells.dates:
        return 0
    ends = day_numbers(careers.cells, end)
    latest_exit = np.max(ends[ends <= TODAY], initial=0)
    latest_hire = np.nanmax(careers.days)
    return 1.5 if latest_hire > latest_exit - 366 else 0


def _evidence_from_codes(careers: Careers, header: str) -> Reading:
    """Weigh a column of dates by any column of codes under some of which the date is hardly ever filled.

    If it is filled under all the other codes, they are statuses, and it is an exit. But people leave from every grade and
    department, so a date that one of those never has is something else, such as the last promotion.
    """
    cells = careers.cells
    is_filled = pd.Series(cells.codes[header] >= 0)
    overall_share = is_filled.mean()
    evidence = finding()
    for other in cells.rows:
        if other in cells.dates or cells.distinct(other) > MOST_CODES:
            continue
        by_code = is_filled.groupby(cells.codes[other]).agg(["mean", "size"])
        filled_share = by_code["mean"]
        row_count = by_code["size"]
        rarity = 0.1 * overall_share
        if filled_share.max() > NEARLY_ALL:
            rarity += 0.08
        is_rare = filled_share < rarity

        # This is the chance that the commonest such code would have no date at all. It is NaN if there is no such code.
        chance_of_no_dates = (1 - overall_share) ** row_count[is_rare].max()
        is_beyond_chance = chance_of_no_dates < 1e-4
        if not is_beyond_chance or is_rare.all():
            continue
        share_under_other_codes = np.average(filled_share[~is_rare], weights=row_count[~is_rare])
        if share_under_other_codes > 0.9 and not _is_a_grade(cells, other):
            return finding(1.5)
        if (filled_share[is_rare] == 0).any():
            doubt = f'"{header}" is never filled for some values of "{other}", so it may be no exit. See people.columns.left.'
            evidence = finding(-2.5, doubt=doubt)
    return evidence


def _is_a_grade(cells: Cells, header: str) -> bool:
    """Return whether a column of codes explains most of the variance in some column that could be pay."""
    pays = [pay for pay in pay_sized_columns(cells) if pay != header]
    return any(explained_pay(cells, header, pay) > LEAST_EXPLAINED_PAY for pay in pays)
