"""Hiring and promotion by grade at the least risk to the targets (Jaillet, Loke and Sim)."""

from models.grades.parameters import Parameters
from models.grades.result import Plan, Result
from models.grades.simulation import Simulation, simulate
from models.grades.solver import solve, solve_deterministic

__all__ = ["Parameters", "Plan", "Result", "Simulation", "simulate", "solve", "solve_deterministic"]
