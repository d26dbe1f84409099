"""The settings' job families, as the models take them."""

from data.settings import Settings
from models.workforce import Families


def families_of(settings: Settings) -> Families:
    names = tuple(settings.ladders)
    grade_counts = tuple(len(grades) for grades in settings.ladders.values())
    return Families(names, grade_counts)
