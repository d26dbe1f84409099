"""Sharing a plan among departments, so that they add up to it exactly.

Each department loses people at its own rate, and sends and receives transfers as it has done. Hires and promotions then go
where they bring the departments to their shares of each grade: those of their posts, or else today's.
"""

from dataclasses import replace

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.apportioning import share_around_pins, share_by_need, share_capped, share_whole
from models.workforce.departments import Departments, shares_of
from models.workforce.moves import DISMISSALS, HIRES, MOVES, PROMOTIONS
from models.workforce.projection import Path


def share_out(whole: Path, departments: Departments) -> list[Path]:
    """Each department's path. Any transfers in the `whole` path are to and from departments other than these."""
    aims = departments.shares * whole.people  # [department, period, grade]
    posts = departments.posts
    if posts:  # a department that has too many people takes in nobody
        aims = np.where(posts.levels > posts.asked, np.minimum(aims, posts.asked), aims)

    people = departments.people.astype(float)
    periods = []
    for period in range(len(whole.exits)):
        periods.append(_SharedPeriod(whole, departments, period, people, aims[:, period]))
        people = periods[-1].people

    paths = _paths(whole, departments, periods)
    if departments.beyond_typical is None:
        return paths
    return _with_known_people(paths, whole, departments.beyond_typical)


class _SharedPeriod:
    """One period of the plan, shared among departments. Arrays are [department, grade] unless they say otherwise."""

    def __init__(self, whole: Path, departments: Departments, period: int, opening: Floats, aims: Floats) -> None:
        self.whole = whole
        self.departments = departments
        self.period = period
        self.aims = aims
        self.moves = np.zeros((len(MOVES), *opening.shape))  # [kind, department, grade]
        if departments.pins is None:
            self.pins = np.full((len(opening), len(MOVES), opening.shape[1]), np.nan)  # [department, kind, grade]
        else:
            self.pins = departments.pins[:, :, period]

        self._share_exits(opening)
        self._share_unplanned_moves()
        for grade in reversed(range(opening.shape[1])):
            self._share_planned_moves(grade)
            self._take_promoted_from_their_grades(grade)
            self.staying[:, grade] -= self.moves[DISMISSALS, :, grade]

        self.people = np.maximum(self.staying + self.arriving + self.moves[HIRES] + self.moves[PROMOTIONS], 0)
        values = np.where(departments.values.any(axis=0), departments.values, 1)
        self.totals = whole.totals[period] * shares_of(self.people[:, None] * values)  # [department, measure, grade]

    def _share_exits(self, opening: Floats) -> None:
        all_notices = self.whole.notices[self.period]
        self.notices = share_capped(all_notices, self.departments.notices[:, self.period], opening)
        without_notice = opening - self.notices
        other_exits = self.whole.exits[self.period] - all_notices
        self.exits = self.notices + share_capped(other_exits, without_notice * self.departments.leaving, without_notice)
        self.staying = opening - self.exits

    def _share_unplanned_moves(self) -> None:
        """Share the transfers, and the moves down or to another family."""
        departments = self.departments
        outside = self.whole.transfers[:, self.period]
        has_somewhere_to_go = departments.receiving.any(axis=0) | (outside[1] > 0)
        transferring = self.staying * departments.sending * has_somewhere_to_go
        self.staying -= transferring
        # These are [department, grade entered, grade left].
        self.demotions = self.whole.demotions[self.period] * shares_of(self.staying)[:, None]
        self.staying -= self.demotions.sum(axis=1)
        demoted_in = self.demotions.sum(axis=2)
        self.arriving = _arrivals(departments, transferring, demoted_in, outside, self.aims - self.staying)
        self.transfers_in = np.maximum(self.arriving - demoted_in, 0)
        self.transfers_out = transferring + np.maximum(demoted_in - self.arriving, 0)

    def _share_planned_moves(self, grade: int) -> None:
        """Share one grade's dismissals, promotions and hires, in whole people."""
        hires, promotions, dismissals = self.whole.moves[:, self.period, grade]
        pinned_hires, pinned_promotions, pinned_dismissals = self.pins[:, :, grade].T
        moves = self.moves[..., grade]  # a view, as [kind, department]
        need = self.aims[:, grade] - self.staying[:, grade] - self.arriving[:, grade]
        no_limit = np.full(len(need), np.inf)
        moves[DISMISSALS] = share_around_pins(pinned_dismissals, dismissals, -need, self.staying[:, grade])

        # Pinned hires and signed starters come first.
        starters = np.where(np.isnan(pinned_hires), self.departments.starters[:, self.period, grade], pinned_hires)
        settled_hires = share_whole(min(starters.sum(), round(hires)), starters, starters)
        other_hires = hires - settled_hires.sum()
        intake = share_by_need(other_hires + promotions, need + moves[DISMISSALS] - settled_hires, no_limit)

        # Stated posts are filled by promotion from any department. Otherwise each promotes its own, if that is enough.
        sources = self.whole.sources[self.period, grade]
        most_promotions = self.staying @ (sources > 0) if self.departments.posts is None else no_limit
        wanted_promotions = intake * ratio(promotions, other_hires + promotions)
        moves[PROMOTIONS] = share_around_pins(pinned_promotions, promotions, wanted_promotions, most_promotions)

        no_more_where_pinned = np.where(np.isnan(pinned_hires), np.nan, 0)
        wanted_hires = intake - moves[PROMOTIONS]
        moves[HIRES] = settled_hires + share_around_pins(no_more_where_pinned, other_hires, wanted_hires, no_limit)

    def _take_promoted_from_their_grades(self, grade: int) -> None:
        """Remove those promoted into a grade from their old ones. A department that lacks them takes them from the others."""
        sources = self.whole.sources[self.period, grade]
        called_for = np.outer(self.moves[PROMOTIONS, :, grade], sources)
        taken = share_capped(self.whole.moves[PROMOTIONS, self.period, grade] * sources, called_for, self.staying)
        self.transfers_out = self.transfers_out + np.maximum(taken - called_for, 0)
        self.transfers_in = self.transfers_in + np.maximum(called_for - taken, 0)
        self.staying = self.staying - taken


def _paths(whole: Path, departments: Departments, periods: list[_SharedPeriod]) -> list[Path]:
    """Gather the periods into a path for each department."""
    # Each of these starts with the axes [department, period].
    moves = np.stack([period.moves.swapaxes(0, 1) for period in periods], axis=1)
    demotions = np.stack([period.demotions for period in periods], axis=1)
    transfers = np.stack([np.stack([period.transfers_in, period.transfers_out], axis=1) for period in periods], axis=1)
    exits = np.stack([period.exits for period in periods], axis=1)
    notices = np.stack([period.notices for period in periods], axis=1)
    totals = np.stack([period.totals for period in periods], axis=1)

    paths = []
    for index, opening in enumerate(departments.people):
        share_of_whole = ratio(totals[index].sum(axis=2), whole.totals.sum(axis=2))  # [period, measure]
        # What one of the department's people adds, relative to one of the whole's.
        relative_value = ratio(totals[index] * whole.people[:, None], whole.totals * totals[index, :, :1], 1)
        path = replace(
            whole,
            opening=opening,
            moves=moves[index].swapaxes(0, 1),
            demotions=demotions[index],
            transfers=transfers[index].swapaxes(0, 1),
            exits=exits[index],
            notices=notices[index],
            totals=totals[index],
            leavers_value=whole.leavers_value * relative_value,
            leaver_variance=whole.leaver_variance * share_of_whole,
            output_variance=whole.output_variance * share_of_whole,
        )
        paths.append(path)
    return paths


def _with_known_people(paths: list[Path], whole: Path, beyond_typical: Floats) -> list[Path]:
    """Give each department what its own known moves add, while the departments still add up to the same totals."""
    typical = np.array([path.totals for path in paths])
    with_known = [path.with_known_people(amounts).totals for path, amounts in zip(paths, beyond_typical, strict=True)]
    added = np.array(with_known) - typical
    adjusted = np.maximum(typical + added - added.sum(axis=0) * shares_of(typical), 0)
    all_totals = whole.totals * shares_of(adjusted)
    return [replace(path, totals=totals) for path, totals in zip(paths, all_totals, strict=True)]


def _arrivals(
    departments: Departments, transferring: Floats, demoted_in: Floats, outside: Floats, vacancies: Floats
) -> Floats:
    """Where those end up who are transferring, or have moved down or from another family, as [department, grade].

    `outside[in and out, grade]` are the transfers from and to other departments than these. People go where they usually do,
    but where posts are stated they need a vacancy, if there is one.
    """
    outside_in, outside_out = outside
    total = (transferring + demoted_in).sum(axis=0) + outside_in - outside_out
    # The tiny terms break ties where nobody is on record as arriving: first by size, and then equally.
    destinations = shares_of(departments.receiving + 1e-9 * departments.people + 1e-15)
    usual = demoted_in + (transferring.sum(axis=0) + outside_in) * destinations
    usual = total * shares_of(usual + 1e-12 * departments.people + 1e-18)
    if departments.posts is None:
        return usual
    room = np.maximum(vacancies, 0)
    room += np.maximum(total - room.sum(axis=0), 0) * shares_of(usual)
    return share_capped(total, usual, room)
