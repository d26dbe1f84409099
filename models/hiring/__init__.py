"""How many starters to hire, when they learn slowly and some quit (Gans and Zhou)."""

from models.hiring.parameters import Parameters
from models.hiring.result import Result
from models.hiring.simulation import simulate
from models.hiring.solver import solve

__all__ = ["Parameters", "Result", "simulate", "solve"]
