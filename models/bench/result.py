"""What the solver returns."""

from dataclasses import dataclass

import pandas as pd

from models.base import Json
from models.bench.queue import KINDS

NEAR_BEST_SHARE = 0.01  # Choices within this share of the least cost are as good as the best.


@dataclass(frozen=True)
class Result:
    best: pd.Series  # The recommended rule, with the same fields as a row of `by_threshold`.
    by_threshold: pd.DataFrame  # One row for each threshold, at the best size.
    by_size: pd.DataFrame  # One row for each size, with its best threshold.
    sensitivities: pd.DataFrame  # The best threshold at the best size, when one input changes.

    def flat(self, choice: str) -> tuple[int, int]:
        """The least and greatest size, or threshold, that cost about the same as the best."""
        curve = self.by_size if choice == "size" else self.by_threshold
        close = curve[choice][curve.cost <= (1 + NEAR_BEST_SHARE) * curve.cost.min()]
        return int(close.min()), int(close.max())

    def as_json(self) -> Json:
        size = int(self.best["size"])
        threshold = int(self.best.threshold)
        return {
            "status": "optimal",
            "size": size,
            "threshold": threshold,
            "recruit_below": size - threshold,
            "cost": self.best.cost,
            "costs": {kind: self.best[kind] for kind in KINDS},
            "lost_share": self.best.lost_share,
            "flat_sizes": list(self.flat("size")),
            "flat_thresholds": list(self.flat("threshold")),
            "sensitivities": self.sensitivities.to_dict("records"),
        }
