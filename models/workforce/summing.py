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
    if not isinstance(organisation, Divided):
        return path
    parts = _each_part(organisation, path)

    def total(name: str) -> Floats:
        return np.sum([getattr(part, name) for part in parts], axis=0)

    def mean(name: str, weights: list[Floats]) -> Floats:
        return (np.array([getattr(part, name) for part in parts]) * shares_of(np.array(weights) + 1e-9)).sum(axis=0)

    return replace(
        path,
        families=organisation.whole.families,
        **{name: total(name) for name in ("opening", "moves", "demotions", "exits", "notices", "totals")},
        transfers=np.zeros_like(parts[0].transfers),
        sources=mean("sources", [part.moves[PROMOTIONS, ..., None] for part in parts]),
        leavers_chance=mean("leavers_chance", [part.exits for part in parts]),
        leavers_value=mean("leavers_value", [part.exits[:, None] for part in parts]),
    )


def department_paths(organisation: Organisation, path: Path) -> list[Path]:
    """In the order of the departments. They add up to the whole exactly."""
    if not isinstance(organisation, Divided):
        return share_out(path, organisation.departments) if organisation.departments else []
    departments, paths = organisation.parts.departments, dict[str, Path]()
    for members, own in zip(organisation.parts.members, _each_part(organisation, path), strict=True):
        chosen = departments.only(members)
        paths.update(zip(chosen.names, share_out(own, chosen) if members.sum() > 1 else [own], strict=True))
    return [paths[name] for name in departments.names]


def _each_part(organisation: Divided, path: Path) -> list[Path]:
    """A move to another part becomes a transfer, which follows any change of grade."""
    parts, grades, paths = len(organisation.parts), len(organisation.whole.opening), []
    moves = path.demotions.reshape(-1, parts, grades, parts, grades)  # [period, to, grade entered, from, grade left]
    transfers = moves.sum(axis=4) * (1 - np.eye(parts))[:, None]
    for part in range(parts):
        own = slice(part * grades, (part + 1) * grades)
        share = ratio(path.totals[..., own].sum(axis=2), path.totals.sum(axis=2))  # [period, measure]
        by_grade = ("opening", "moves", "exits", "notices", "leavers_chance", "totals", "leavers_value")
        paths.append(
            Path(
                families=organisation.whole.families,
                sources=path.sources[:, own, own],
                demotions=moves[:, :, :, part].sum(axis=1) * (1 - np.eye(grades)),
                transfers=np.array([transfers[:, part].sum(axis=2), transfers[..., part].sum(axis=1)]),
                scatter=path.scatter * share,
                luck=path.luck * share,
                **{name: getattr(path, name)[..., own] for name in by_grade},
            )
        )
    return paths
