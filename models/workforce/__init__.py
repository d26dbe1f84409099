"""The plan from records: hires, promotions and dismissals that meet a planner's goals in order.

Read `search` first, then `goals` and `ranked`. `projection` and `futures` say what any plan leads to.
"""

from models.workforce.families import Families
from models.workforce.organisation import Careers, Course, Establishment, Organisation, Preferences, Usual
from models.workforce.solver import Result, solve

__all__ = ["Careers", "Course", "Establishment", "Families", "Organisation", "Preferences", "Result", "Usual", "solve"]
