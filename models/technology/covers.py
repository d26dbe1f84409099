"""Constraints that make the relaxation tight when a few tools meet demand.

A fraction of the best tool always looks cheapest. So each period chooses among its covers, which are the minimal sets of
whole tools that meet its demand. The tools, skills and people that a cover needs must have been acquired by then, unit by unit.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from models.base import Flags, Floats, Ints
from models.technology.careers import HIRE, TRAIN, Network
from models.technology.programme import PLAIN_BRANCHING, Programme
from models.technology.tools import Stock

MOST_COVERS = 20_000  # The most that are listed for one period.
MOST_UNITS = (
    12  # If demand needs more of the largest tool than this, rounding matters too little to be worth the covers.
)


def add_covers(programme: Programme, network: Network, stock: Stock, running: Ints) -> Ints:
    """Tighten the integrated programme, if every period's covers can be listed.

    `running[period, tool]` are the columns of the tools in use. Returns the columns of the covers that mix several tools.
    """
    parameters = network.parameters
    covers_by_period = []
    for demand in parameters.demand:
        covers = minimal_covers(parameters.of_tools("capacity"), demand)
        if covers is None:
            return np.zeros(0, int)
        covers_by_period.append(covers)
    programme.options = programme.options | PLAIN_BRANCHING
    choices = [_choose_cover(programme, covers, running[period]) for period, covers in enumerate(covers_by_period)]

    def acquisition_rows(tools_that_need_it: Flags, held_today: int) -> Ints:
        needs = [covers @ tools_that_need_it for covers in covers_by_period]
        return _require_acquired(programme, choices, needs, held_today)

    for index, tool in enumerate(parameters.technologies):
        only_this_tool = np.arange(len(parameters.technologies)) == index
        programme.add_terms(acquisition_rows(only_this_tool, tool.owned), stock.bought[:, index])

    arcs = network.arcs
    skills = sorted({skill for tool in parameters.technologies for skill in tool.skills})
    for skill in [None, *skills]:  # None stands for any person at all.
        has_skill = np.array([skill is None or skill in worker.skills for worker in parameters.types])
        needs_skill = np.array([skill is None or skill in tool.skills for tool in parameters.technologies])
        courses = [number for number, course in enumerate(parameters.courses) if course.skill == skill]
        by_hiring = (arcs.kind == HIRE) & has_skill[arcs.worker]
        by_training = (arcs.kind == TRAIN) & np.isin(arcs.subject, courses)
        acquiring_arcs = np.flatnonzero(by_hiring | by_training)
        ready_in_period = arcs.head[acquiring_arcs] // network.type_count
        rows = acquisition_rows(needs_skill, int(parameters.of_workers("employed") @ has_skill))
        programme.add_terms(rows[ready_in_period], acquiring_arcs)

    mixed = [choice[(covers > 0).sum(axis=1) > 1] for choice, covers in zip(choices, covers_by_period, strict=True)]
    return np.concatenate(mixed)


def minimal_covers(capacity: Floats, demand: float) -> Ints | None:
    """Every set of tools that meets demand with no tool to spare, as [cover, tool], or None where there are too many."""
    if demand > MOST_UNITS * capacity.max():
        return None
    largest_first = np.argsort(-capacity)

    def completions(counts: tuple[int, ...], unmet: float) -> Iterator[tuple[int, ...]]:
        """The covers that begin with these counts of the largest tools."""
        tool_capacity = capacity[largest_first[len(counts)]]
        smaller_tools = len(capacity) - len(counts) - 1
        # Tools come largest first, so the one that completes a set is its smallest, and none can be spared.
        enough = int(np.ceil(unmet / tool_capacity - 1e-9))
        yield (*counts, enough) + (0,) * smaller_tools
        if smaller_tools:
            for count in range(enough):
                yield from completions((*counts, count), unmet - count * tool_capacity)

    covers = list(islice(completions((), demand), MOST_COVERS + 1))
    if len(covers) > MOST_COVERS:
        return None
    return np.array(covers)[:, np.argsort(largest_first)]


def _choose_cover(programme: Programme, covers: Ints, running: Ints) -> Ints:
    """Add one period's choice among `covers[cover, tool]`, and return its columns.

    The choices add up to 1, and the tools that run are those of the covers chosen.
    """
    choice = programme.add_columns(np.zeros(len(covers)), upper=1, whole=False)
    programme.add_terms(programme.add_rows(lower=1, upper=1), choice)
    runs_as_chosen = programme.add_rows(lower=np.zeros(covers.shape[1]), upper=0)
    programme.add_terms(runs_as_chosen, running, -1)
    programme.add_terms(runs_as_chosen, choice[:, None], covers)
    return choice


def _require_acquired(programme: Programme, choices: list[Ints], needs: list[Ints], held_today: int) -> Ints:
    """Require that choosing a cover which needs k of something means that the k-th has been acquired, then and ever after.

    This is stronger than comparing averages, because units acquired for one cover cannot also serve a larger one.
    `needs[period][cover]` go with the columns `choices[period][cover]`. Returns one row for each period, to which the caller
    must add that period's acquisitions.
    """
    periods = len(needs)
    most_needed = max(int(need.max()) for need in needs)
    ranks = np.arange(held_today, most_needed) + 1  # The values of k beyond what is held today.
    acquired = programme.add_columns(np.zeros((periods, len(ranks))), upper=1)

    # acquired[period, k] >= the choices of covers that need at least k
    acquired_if_needed = programme.add_rows(lower=np.zeros(acquired.shape))
    # acquired[period, k] >= acquired[period - 1, k]
    stays_acquired = programme.add_rows(lower=np.zeros((periods - 1, len(ranks))))
    programme.add_terms(acquired_if_needed, acquired)
    programme.add_terms(stays_acquired, acquired[1:])
    programme.add_terms(stays_acquired, acquired[:-1], -1)
    for period, (choice, need) in enumerate(zip(choices, needs, strict=True)):
        programme.add_terms(acquired_if_needed[period][:, None], choice, np.where(need >= ranks[:, None], -1, 0))

    total = programme.add_columns(np.zeros(periods), whole=False)
    # total[period] <= total[period - 1] + the period's acquisitions
    acquisitions = programme.add_rows(lower=np.zeros(periods))
    programme.add_terms(acquisitions, total, -1)
    programme.add_terms(acquisitions[1:], total[:-1])
    # total[period] >= the sum over k of acquired[period, k]
    total_is_enough = programme.add_rows(lower=np.zeros(periods))
    programme.add_terms(total_is_enough, total)
    programme.add_terms(total_is_enough[:, None], acquired, -1)
    return acquisitions
