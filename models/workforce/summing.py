"""From the path of an organisation that is divided into parts, to the whole's and each department's."""

from dataclasses import replace

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.departments import shares_of
from models.workforce.moves import PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.parts import Divided
from models.workforce.projection import Path
from models.workforce.sharing import share_out


def whole_path(organisation: Organisation, path: Path) -> Path:
    """The path by the whole organisation's grades, with any parts added up."""
    if not isinstance(organisation, Divided):
        return path
    parts = _part_paths(organisation, path)

    def total(field: str) -> Floats:
        return np.sum([getattr(part, field) for part in parts], axis=0)

    def mean(field: str, weights: list[Floats]) -> Floats:
        values = np.array([getattr(part, field) for part in parts])
        return (values * shares_of(np.array(weights) + 1e-9)).sum(axis=0)

    return replace(
        path,
        families=organisation.whole.families,
        opening=total("opening"),
        moves=total("moves"),
        demotions=total("demotions"),
        exits=total("exits"),
        notices=total("notices"),
        totals=total("totals"),
        transfers=np.zeros_like(parts[0].transfers),
        sources=mean("sources", [part.moves[PROMOTIONS, ..., None] for part in parts]),
        leavers_chance=mean("leavers_chance", [part.exits for part in parts]),
        leavers_value=mean("leavers_value", [part.exits[:, None] for part in parts]),
    )


def department_paths(organisation: Organisation, path: Path) -> list[Path]:
    """Each department's path, in the order of the departments. They add up to the whole exactly."""
    if not isinstance(organisation, Divided):
        return share_out(path, organisation.departments) if organisation.departments else []
    departments = organisation.parts.departments
    by_name: dict[str, Path] = {}
    for is_member, part_path in zip(organisation.parts.members, _part_paths(organisation, path), strict=True):
        members = departments.only(is_member)
        paths = share_out(part_path, members) if is_member.sum() > 1 else [part_path]
        by_name.update(zip(members.names, paths, strict=True))
    return [by_name[name] for name in departments.names]


def _part_paths(organisation: Divided, path: Path) -> list[Path]:
    """Each part's own path. A move to another part becomes a transfer, which follows any change of grade."""
    parts = len(organisation.parts)
    grades = len(organisation.whole.opening)
    # These are [period, part entered, grade entered, part left, grade left].
    unplanned = path.demotions.reshape(-1, parts, grades, parts, grades)
    transfers = unplanned.sum(axis=4) * (1 - np.eye(parts))[:, None]
    paths = []
    for part in range(parts):
        in_part = slice(part * grades, (part + 1) * grades)
        share_of_whole = ratio(path.totals[..., in_part].sum(axis=2), path.totals.sum(axis=2))  # [period, measure]
        part_path = Path(
            families=organisation.whole.families,
            opening=path.opening[in_part],
            moves=path.moves[..., in_part],
            sources=path.sources[:, in_part, in_part],
            demotions=unplanned[:, :, :, part].sum(axis=1) * (1 - np.eye(grades)),
            transfers=np.array([transfers[:, part].sum(axis=2), transfers[..., part].sum(axis=1)]),
            exits=path.exits[..., in_part],
            notices=path.notices[..., in_part],
            leavers_chance=path.leavers_chance[..., in_part],
            totals=path.totals[..., in_part],
            leavers_value=path.leavers_value[..., in_part],
            leaver_variance=path.leaver_variance * share_of_whole,
            output_variance=path.output_variance * share_of_whole,
        )
        paths.append(part_path)
    return paths
