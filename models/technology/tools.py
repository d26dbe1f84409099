"""The part of each approach that buys, holds and discards tools."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action


@dataclass(frozen=True)
class Stock:
    """Indices, [period, tool]."""

    bought: Ints
    discarded: Ints
    held: Ints
    balance: Ints  # rows

    def actions(self, parameters: Parameters, values: Floats) -> list[Action]:
        return tool_actions(parameters, values[self.bought].round(), values[self.discarded].round())


def units_needed(parameters: Parameters) -> Floats:
    """[period, tool] how many would meet the demand alone."""
    return np.ceil(np.array(parameters.demand)[:, None] / parameters.of_tools("capacity") - 1e-9)


def add_stock(programme: Programme, parameters: Parameters, owned: Floats | None = None) -> Stock:
    """What is held is what was held, plus purchases, less discards. It cannot be negative, which the paper leaves out."""
    owned = parameters.of_tools("owned") if owned is None else owned
    capacity = parameters.of_tools("capacity")
    most = np.max(
        [*units_needed(parameters), parameters.of_tools("owned"), np.ceil(parameters.closing_capacity / capacity)],
        axis=0,
    )
    bought, discarded, held = (
        programme.columns(np.outer(parameters.weights, parameters.of_tools(cost)), most)
        for cost in ("purchase_cost", "discard_cost", "upkeep")
    )
    opening = np.outer(np.eye(1, len(parameters.demand)), owned)
    balance = programme.rows(opening, opening)
    for rows, columns, sign in (
        (balance, held, 1),
        (balance[1:], held[:-1], -1),
        (balance, bought, -1),
        (balance, discarded, 1),
    ):
        programme.put(rows, columns, sign)
    if parameters.keep_purchases:
        programme.put(programme.rows(0, owned), discarded)
    if parameters.closing_capacity:
        programme.put(programme.rows(parameters.closing_capacity / capacity.max()), held[-1], capacity / capacity.max())
    return Stock(bought, discarded, held, balance)


def require_capacity(programme: Programme, parameters: Parameters, units: Ints) -> None:
    """The capacity of units[period, tool] meets each period's demand."""
    scale = parameters.of_tools("capacity").max()
    programme.put(
        programme.rows(np.array(parameters.demand) / scale)[:, None], units, parameters.of_tools("capacity") / scale
    )


def tool_actions(parameters: Parameters, bought: Floats, discarded: Floats) -> list[Action]:
    names = [tool.name for tool in parameters.technologies]
    buys = [Action(int(t) + 1, "buy", int(bought[t, i]), names[i]) for t, i in np.argwhere(bought > 0)]
    return buys + [Action(int(t) + 1, "discard", int(discarded[t, i]), names[i]) for t, i in np.argwhere(discarded > 0)]
