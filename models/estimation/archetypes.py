"""Archetypes: groups of similar jobs, found by clustering the job-related columns that the user names."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from models.base import Floats, Ints


def find_archetypes(traits: pd.DataFrame, people: Floats, count: int, seed: int = 0) -> Ints:
    """[combination of traits] its archetype, numbered from the largest. Each column counts equally, number or word."""
    features = np.hstack([_features(traits[column], people) for column in traits])
    count = min(count, len(np.unique(features, axis=0)))
    labels = KMeans(count, n_init=10, random_state=seed).fit_predict(features, sample_weight=people)
    return np.argsort(np.argsort(-np.bincount(labels, people, count), kind="stable"))[labels]


def describe(traits: pd.DataFrame, people: Floats) -> str:
    """What is typical of one archetype."""

    def typical(values: pd.Series) -> str:
        if values.dtype != object:
            return f"{np.average(values.fillna(values.mean()), weights=people):.3g} on average"
        shares = pd.Series(people).groupby(values.fillna("blank").to_numpy()).sum() / people.sum()
        return f"{shares.idxmax()} ({shares.max():.0%})"

    return "; ".join(f"{column} {typical(traits[column])}" for column in traits)


def _features(values: pd.Series, people: Floats) -> Floats:
    raw = (
        pd.get_dummies(values.fillna("")).to_numpy(float)
        if values.dtype == object
        else values.fillna(values.mean()).to_numpy()[:, None]
    )
    centred = raw - np.average(raw, axis=0, weights=people)
    return centred / max(np.sqrt(np.average((centred**2).sum(axis=1), weights=people)), 1e-12)
