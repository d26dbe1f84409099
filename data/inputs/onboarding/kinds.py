"""Telling lists of people from demand, where the headers do not."""

from collections import defaultdict
from dataclasses import replace

from data.inputs.onboarding.layouts import readings_of
from data.inputs.onboarding.samples import sample_of
from data.inputs.onboarding.surveys import Survey

FEWEST_PEOPLE = 8  # With fewer, the queues of a file of totals could be taken for staff.


def with_kinds(surveys: list[Survey]) -> list[Survey]:
    """Return the surveys with every kind filled in.

    Undecided tables that have the same headers are judged together. If no table is found to hold people, all the
    undecided ones are taken to.
    """
    undecided_by_headers = defaultdict(list)
    for survey in surveys:
        if survey.kind is None:
            undecided_by_headers[frozenset(survey.headers)].append(survey)
    people_surveys = [survey for survey in surveys if survey.kind == "people"]
    if people_surveys or len(undecided_by_headers) > 1:
        for group in undecided_by_headers.values():
            if _show_careers(group):
                people_surveys += group
    return [_with_kind(survey, people_surveys) for survey in surveys]


def _with_kind(survey: Survey, people_surveys: list[Survey]) -> Survey:
    """Take an undecided table as demand if it has dates and has nobody in common with the tables of people."""
    if survey.kind:
        return survey
    if people_surveys and survey.cells.dates and not any(_share_people(survey, other) for other in people_surveys):
        return survey.as_demand()
    return replace(survey, kind="people")


def _show_careers(surveys: list[Survey]) -> bool:
    """Return whether people come and go under the best reading of the tables."""
    sample = sample_of(surveys)
    readings = readings_of(sample)
    if not readings:
        return False
    best = readings[0]
    shows_exits = best.shape == "snapshots" or "left" in best.columns or "status" in best.columns
    return shows_exits and best.score > 2 and sample.cells.distinct(best.columns["person"]) >= FEWEST_PEOPLE


def _share_people(survey: Survey, people_survey: Survey) -> bool:
    """Return whether a table has the headers of a table of people, or lists some of the same people, such as leavers."""
    if survey is people_survey or set(survey.headers) == set(people_survey.headers):
        return True
    cells = survey.cells
    people_rows = people_survey.cells.rows
    for header in cells.rows:
        if header not in people_rows or header in cells.dates:
            continue
        could_be_identifier = cells.distinct(header) > 0.5 * len(cells)
        if could_be_identifier and cells.rows[header].isin(people_rows[header]).mean() > 0.5:
            return True
    return False
