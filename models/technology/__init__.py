"""Which tools to buy, and whom to hire or cross-train to run them (Li and others)."""

from models.technology.parameters import Parameters
from models.technology.replay import replay
from models.technology.result import Result
from models.technology.solver import solve

__all__ = ["Parameters", "Result", "replay", "solve"]
