"""How big a bench to hold, and when to recruit experts instead of training apprentices (Park and others)."""

from models.bench.parameters import Parameters
from models.bench.result import Result
from models.bench.simulation import simulate
from models.bench.solver import solve

__all__ = ["Parameters", "Result", "simulate", "solve"]
