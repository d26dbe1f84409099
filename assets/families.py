"""The settings' job families, as the models take them."""

from data.settings import Settings
from models.workforce import Families


def families_of(settings: Settings) -> Families:
    return Families(tuple(settings.ladders), tuple(map(len, settings.ladders.values())))
