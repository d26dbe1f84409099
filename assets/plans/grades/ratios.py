"""Job families whose posts follow others', such as one payroll clerk to 150 staff."""

from dataclasses import replace

import numpy as np

from assets.plans.case import Case
from assets.plans.grades.posts_file import counted_as_posts
from data.errors import InputError
from models.arrays import ratio
from models.workforce import Establishment


def with_ratios(case: Case, establishment: Establishment) -> Establishment:
    """The establishment, with each family that has a ratio resized to it and keeping its mix of grades.

    Where the total is stated, all families are then scaled alike to meet it.
    """
    settings = case.settings
    setting = settings.plans.grades.establishment
    if not setting.ratios:
        return establishment
    family_of_grade = np.array([settings.family_of[name] for name in settings.grade_names])
    counted = counted_as_posts(case)
    posts = establishment.posts.copy()
    for family, rule in setting.ratios.items():
        members = family_of_grade == family
        if establishment.follows_demand and establishment.counted[members].any():
            raise InputError(
                f"cadre.yaml, plans.grades.establishment.ratios: {family} is on the frontline, so demand sets its posts. "
                "Remove its ratio, or name only the grades that meet demand in estimation.frontline."
            )
        if rule.of:
            followed = np.isin(family_of_grade, rule.of) | np.isin(settings.grade_names, rule.of)
        else:
            followed = ~np.isin(family_of_grade, list(setting.ratios))
        wanted = posts @ (counted * followed) / rule.one_for
        mix = posts[:, members] + 1e-9
        posts[:, members] = mix * (wanted / (mix @ counted[members]))[:, None]
    if setting.total:
        posts *= ratio(establishment.posts @ counted, posts @ counted)[:, None]
    return replace(establishment, posts=posts)
