"""The bench under real arrivals, for when they come in bursts and the queue's formulas understate the losses.

Past projects are drawn in runs of neighbours, which keeps the bursts and their team sizes (a circular block bootstrap). Every
rule meets the same projects and the same luck in filling vacancies.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Floats, Ints
from models.bench.parameters import Parameters, TeamSize

FEWEST_PROJECTS, FEWEST_HISTORIES = 2400, 20  # drawn in all
LONGEST_HISTORY = 400  # projects
LARGEST_TEAM = 5000


@dataclass(frozen=True)
class Outcomes:
    """For each rule. Arrays are [rule], and are for a unit of time unless they say otherwise."""

    on_bench: Floats  # on average
    places_lost: Floats
    trained: Floats
    recruited: Floats
    lost_shares: Floats  # [history, rule] of the projects

    def measures(self, parameters: Parameters) -> dict[str, Floats]:
        """As the queue gives them."""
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
    """In order of arrival."""

    gaps: Floats  # [project] the time since the one before, in any unit
    teams: Ints
    seed: int = 0

    @cached_property
    def _drawn(self) -> Ints:
        """[history, project] positions among the past ones. A history is as long as the records, up to a limit."""
        count, random = len(self.gaps), np.random.default_rng(self.seed)
        length, run = min(count, LONGEST_HISTORY), max(round(count**0.5), 1)
        histories = max(-(-FEWEST_PROJECTS // length), FEWEST_HISTORIES)
        starts = random.integers(count, size=(histories, -(-length // run), 1))
        return (starts + np.arange(run)).reshape(histories, -1)[:, :length] % count

    def outcomes(
        self, parameters: Parameters, sizes: Ints, thresholds: Ints, teams: TeamSize | None = None
    ) -> Outcomes:
        """Of each rule, at the parameters' rate of arrival. `teams` takes the place of the past projects' own sizes."""
        drawn, random = self._drawn, np.random.default_rng([self.seed, 1])
        gaps = self.gaps[drawn] / self.gaps[drawn].mean() / parameters.arrival_rate
        wanted = self.teams[drawn]
        if teams is not None:
            wanted = np.searchsorted(
                teams.chances(LARGEST_TEAM).cumsum(), np.random.default_rng([self.seed, 2]).random(drawn.shape)
            )
        bench = sizes.copy()
        waiting, places_lost, trained, recruited = np.zeros((4, len(sizes)))
        lost = np.zeros((len(drawn), len(sizes)))
        for history, project in np.ndindex(drawn.shape):
            gap, team = gaps[history, project], wanted[history, project]
            # A stream's first draws are the same however many follow, so any set of rules meets the same luck.
            efforts = random.spawn(1)[0].exponential(size=sizes.max())
            experts, apprentices, time_on_bench = _fill(parameters, sizes - bench, thresholds, gap, efforts)
            waiting += bench * gap + time_on_bench
            recruited += experts
            trained += apprentices
            bench += experts + apprentices
            is_lost = bench < team
            bench -= team * ~is_lost
            places_lost += team * is_lost
            lost[history] += is_lost
        span = gaps.sum()
        return Outcomes(waiting / span, places_lost / span, trained / span, recruited / span, lost / drawn.shape[1])


def _fill(
    parameters: Parameters, vacancies: Ints, thresholds: Ints, gap: float, efforts: Floats
) -> tuple[Ints, Ints, Floats]:
    """[rule] the experts and apprentices who join before the next project, and the time that they spend on the bench.

    The k-th vacancy takes `efforts[k] / rate` to fill. Experts come first, until only `thresholds` vacancies are left.
    """
    effort_until = np.concatenate([[0], efforts.cumsum()])  # [people] for so many
    summed = effort_until.cumsum()
    wanted = np.maximum(vacancies - thresholds, 0)
    experts = np.minimum(effort_until.searchsorted(gap * parameters.recruit_rate, "right") - 1, wanted)
    time_left = gap - effort_until[wanted] / parameters.recruit_rate
    within_reach = effort_until.searchsorted(effort_until[wanted] + time_left * parameters.train_rate, "right") - 1
    apprentices = np.clip(within_reach - wanted, 0, vacancies - wanted)
    training = summed[wanted + apprentices] - summed[wanted] - apprentices * effort_until[wanted]
    of_experts = experts * gap - summed[experts] / parameters.recruit_rate
    return experts, apprentices, of_experts + apprentices * time_left - training / parameters.train_rate
