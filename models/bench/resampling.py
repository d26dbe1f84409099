"""The bench under real arrivals, for when they come in bursts and the queue's formulas understate the losses.

Past projects are drawn in blocks of neighbours, which keeps the bursts and their team sizes (a circular block bootstrap). A
rule is a size of bench with a threshold. Every rule meets the same projects and the same luck in filling vacancies.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Floats, Ints
from models.bench.parameters import Parameters, TeamSize

# At least this many projects are drawn in all, in at least this many histories.
FEWEST_PROJECTS = 2400
FEWEST_HISTORIES = 20
LONGEST_HISTORY = 400  # In projects.
LARGEST_TEAM = 5000


@dataclass(frozen=True)
class Outcomes:
    """What happened under each rule. Arrays are [rule] unless they say otherwise."""

    on_bench: Floats  # The mean number of people on the bench.
    places_lost: Floats  # The places in lost projects, in a unit of time.
    trained: Floats  # The apprentices who join in a unit of time.
    recruited: Floats  # The experts who join in a unit of time.
    lost_shares: Floats  # The share of projects lost, as [history, rule].

    def measures(self, parameters: Parameters) -> dict[str, Floats]:
        """Each kind of cost, the share of projects lost and the mean bench, under the names that the queue uses."""
        return {
            "holding": parameters.holding_cost * self.on_bench,
            "lost": parameters.lost_cost * self.places_lost,
            "training": parameters.train_cost * self.trained,
            "recruiting": parameters.recruit_cost * self.recruited,
            "lost_share": self.lost_shares.mean(axis=0),
            "on_bench": self.on_bench,
        }


@dataclass(frozen=True)
class PastProjects:
    """The projects on record, in order of arrival."""

    gaps: Floats  # The time since the project before, in any unit, as [project].
    teams: Ints  # The size of the team, as [project].
    seed: int = 0

    @cached_property
    def _histories(self) -> Ints:
        """The positions of the past projects drawn, as [history, project]. A history is as long as the records, up to a limit."""
        count = len(self.gaps)
        history_length = min(count, LONGEST_HISTORY)
        block_length = max(round(count**0.5), 1)
        histories = max(math.ceil(FEWEST_PROJECTS / history_length), FEWEST_HISTORIES)
        blocks = math.ceil(history_length / block_length)
        block_starts = np.random.default_rng(self.seed).integers(count, size=(histories, blocks, 1))
        positions = (block_starts + np.arange(block_length)).reshape(histories, -1)
        return positions[:, :history_length] % count

    def _team_sizes(self, distribution: TeamSize | None) -> Ints:
        """The team that each drawn project wants, as [history, project]: its own, or else one from a distribution."""
        if distribution is None:
            return self.teams[self._histories]
        uniforms = np.random.default_rng([self.seed, 2]).random(self._histories.shape)
        return np.searchsorted(distribution.chances(LARGEST_TEAM).cumsum(), uniforms)

    def outcomes(
        self, parameters: Parameters, sizes: Ints, thresholds: Ints, teams: TeamSize | None = None
    ) -> Outcomes:
        """Run every rule through the histories, one after another, with time scaled to the parameters' rate of arrival.

        `sizes` and `thresholds` are [rule]. `teams` takes the place of the past projects' own team sizes.
        """
        histories, history_length = self._histories.shape
        drawn_gaps = self.gaps[self._histories]
        gaps = drawn_gaps / drawn_gaps.mean() / parameters.arrival_rate
        team_sizes = self._team_sizes(teams)
        random = np.random.default_rng([self.seed, 1])

        bench = sizes.copy()
        time_on_bench = np.zeros(len(sizes))
        places_lost = np.zeros(len(sizes))
        trained = np.zeros(len(sizes))
        recruited = np.zeros(len(sizes))
        projects_lost = np.zeros((histories, len(sizes)))
        for history, project in np.ndindex(histories, history_length):
            gap = gaps[history, project]
            # A stream's first draws are the same however many follow, so any set of rules meets the same luck.
            efforts = random.spawn(1)[0].exponential(size=sizes.max())
            experts, apprentices, time_of_joiners = _fill_vacancies(parameters, sizes - bench, thresholds, gap, efforts)
            time_on_bench += bench * gap + time_of_joiners
            recruited += experts
            trained += apprentices
            bench += experts + apprentices

            team = team_sizes[history, project]
            is_lost = bench < team
            unfilled = np.where(is_lost, team, 0)
            bench -= team - unfilled
            places_lost += unfilled
            projects_lost[history] += is_lost
        duration = gaps.sum()
        return Outcomes(
            on_bench=time_on_bench / duration,
            places_lost=places_lost / duration,
            trained=trained / duration,
            recruited=recruited / duration,
            lost_shares=projects_lost / history_length,
        )


def _fill_vacancies(
    parameters: Parameters, vacancies: Ints, thresholds: Ints, gap: float, efforts: Floats
) -> tuple[Ints, Ints, Floats]:
    """The experts and the apprentices who join before the next project, and their total time on the bench, each as [rule].

    The k-th vacancy takes `efforts[k] / rate` to fill. Experts come first, until only `thresholds` vacancies are left.
    """
    # effort_for[k] is the effort after which the k-th person joins, and summed_efforts[k] adds that up over the first k.
    effort_for = np.concatenate([[0], efforts.cumsum()])
    summed_efforts = effort_for.cumsum()

    for_experts = np.maximum(vacancies - thresholds, 0)
    experts = np.minimum(effort_for.searchsorted(gap * parameters.recruit_rate, "right") - 1, for_experts)
    time_of_experts = experts * gap - summed_efforts[experts] / parameters.recruit_rate

    # Training starts once every vacancy for an expert is filled. If that is after the gap, the time left is negative.
    recruiting_effort = effort_for[for_experts]
    time_left = gap - recruiting_effort / parameters.recruit_rate
    filled_in_time = effort_for.searchsorted(recruiting_effort + time_left * parameters.train_rate, "right") - 1
    apprentices = np.clip(filled_in_time - for_experts, 0, vacancies - for_experts)
    effort_before_joining = (
        summed_efforts[for_experts + apprentices] - summed_efforts[for_experts] - apprentices * recruiting_effort
    )
    time_on_bench = time_of_experts + apprentices * time_left - effort_before_joining / parameters.train_rate
    return experts, apprentices, time_on_bench
