"""The steady plan: the paper's cohorts, followed with their service and age, under an objective that values shape and pace."""

from models.grades.steady.organisation import Careers, Organisation, Usual
from models.grades.steady.solver import Result, solve

__all__ = ["Careers", "Organisation", "Result", "Usual", "solve"]
