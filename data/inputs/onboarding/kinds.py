"""Telling lists of people from demand, where the headers do not."""

from collections import defaultdict
from dataclasses import replace

from data.inputs.onboarding.layouts import readings_of
from data.inputs.onboarding.samples import sample_of
from data.inputs.onboarding.surveys import Survey

FEWEST_PEOPLE = 8  # so that the queues of a file of totals are not taken for staff


def with_kinds(surveys: list[Survey]) -> list[Survey]:
    """Tables with the same headers are judged together. Where no other holds people, they all do."""
    alike = defaultdict(list)
    for each in (each for each in surveys if each.kind is None):
        alike[frozenset(each.headers)].append(each)
    people = [each for each in surveys if each.kind == "people"]
    if people or len(alike) > 1:
        people += [each for group in alike.values() if _show_careers(group) for each in group]

    def with_kind(survey: Survey) -> Survey:
        if survey.kind:
            return survey
        is_demand = people and survey.cells.dates and not any(_share_people(survey, other) for other in people)
        return survey.as_demand() if is_demand else replace(survey, kind="people")

    return list(map(with_kind, surveys))


def _show_careers(surveys: list[Survey]) -> bool:
    """Whether people come and go under the best reading of them."""
    sample = sample_of(surveys)
    for best in readings_of(sample)[:1]:
        shows_exits = best.shape == "snapshots" or "left" in best.columns or "status" in best.columns
        return shows_exits and best.score > 2 and sample.cells.distinct(best.columns["person"]) >= FEWEST_PEOPLE
    return False


def _share_people(survey: Survey, people: Survey) -> bool:
    """Whether it is that table, or a list of some of the same people, such as the leavers."""
    if survey is people or set(survey.headers) == set(people.headers):
        return True
    own, theirs = survey.cells, people.cells
    return any(
        header not in own.dates
        and own.distinct(header) > 0.5 * len(own)
        and own.rows[header].isin(theirs.rows[header]).mean() > 0.5
        for header in own.rows
        if header in theirs.rows
    )
