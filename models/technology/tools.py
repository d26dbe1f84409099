"""The part of each approach that buys, holds and discards tools."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action


@dataclass(frozen=True)
class Stock:
    """Where a programme keeps its stock of tools: three sets of columns and one of rows, each as [period, tool]."""

    bought: Ints
    discarded: Ints
    held: Ints
    balance: Ints  # The rows that carry the stock from one period to the next.

    def actions(self, parameters: Parameters, values: Floats) -> list[Action]:
        """The purchases and discards in a solution of the programme."""
        return tool_actions(parameters, values[self.bought].round(), values[self.discarded].round())


def units_needed(parameters: Parameters) -> Floats:
    """How many of each tool would meet the demand alone, as [period, tool]."""
    return np.ceil(np.array(parameters.demand)[:, None] / parameters.of_tools("capacity") - 1e-9)


def add_stock(programme: Programme, parameters: Parameters, owned: Floats | None = None) -> Stock:
    """Add the tools bought, discarded and held, starting from `owned[tool]`, which by default is all of today's.

    What is held is what was held, plus purchases, less discards. It cannot be negative, which the paper leaves out.
    """
    if owned is None:
        owned = parameters.of_tools("owned")
    capacity = parameters.of_tools("capacity")
    needed_at_close = np.ceil(parameters.closing_capacity / capacity)
    most_units = np.max([*units_needed(parameters), parameters.of_tools("owned"), needed_at_close], axis=0)

    def add_units(cost: str) -> Ints:
        return programme.add_columns(np.outer(parameters.weights, parameters.of_tools(cost)), upper=most_units)

    bought = add_units("purchase_cost")
    discarded = add_units("discard_cost")
    held = add_units("upkeep")

    opening = np.zeros(held.shape)
    opening[0] = owned
    balance = programme.add_rows(lower=opening, upper=opening)
    programme.add_terms(balance, held)
    programme.add_terms(balance[1:], held[:-1], -1)
    programme.add_terms(balance, bought, -1)
    programme.add_terms(balance, discarded)

    if parameters.keep_purchases:
        # Over all periods, no more of a tool are discarded than are owned today.
        programme.add_terms(programme.add_rows(lower=0, upper=owned), discarded)
    if parameters.closing_capacity:
        enough_at_close = programme.add_rows(lower=parameters.closing_capacity / capacity.max())
        programme.add_terms(enough_at_close, held[-1], capacity / capacity.max())
    return Stock(bought, discarded, held, balance)


def require_capacity(programme: Programme, parameters: Parameters, units: Ints) -> None:
    """Require the capacity of the tools in the columns `units[period, tool]` to meet each period's demand."""
    capacity = parameters.of_tools("capacity")
    scale = capacity.max()
    meets_demand = programme.add_rows(lower=np.array(parameters.demand) / scale)
    programme.add_terms(meets_demand[:, None], units, capacity / scale)


def tool_actions(parameters: Parameters, bought: Floats, discarded: Floats) -> list[Action]:
    """The purchases and then the discards, from their numbers as [period, tool]."""
    names = [tool.name for tool in parameters.technologies]
    actions = []
    for period, tool in np.argwhere(bought > 0):
        actions.append(Action(int(period) + 1, "buy", int(bought[period, tool]), names[tool]))
    for period, tool in np.argwhere(discarded > 0):
        actions.append(Action(int(period) + 1, "discard", int(discarded[period, tool]), names[tool]))
    return actions
