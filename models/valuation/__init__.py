"""What experience is worth, and the career that delivers service most cheaply (Aksin)."""

from models.valuation.parameters import Parameters
from models.valuation.replay import replay
from models.valuation.result import Result
from models.valuation.solver import solve

__all__ = ["Parameters", "Result", "replay", "solve"]
