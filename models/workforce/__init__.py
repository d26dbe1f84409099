"""The steady plan: the paper's cohorts, followed with their service and age, under an objective that values shape and pace."""

from models.workforce.organisation import Careers, Organisation, Usual
from models.workforce.solver import Result, solve

__all__ = ["Careers", "Organisation", "Result", "Usual", "solve"]
