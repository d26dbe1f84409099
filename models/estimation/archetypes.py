"""Archetypes: groups of similar jobs, found by clustering the job-related columns that the user names."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from models.base import Floats, Ints


def find_archetypes(traits: pd.DataFrame, people: Floats, count: int, seed: int = 0) -> Ints:
    """The archetype of each row of `traits`, numbered from the largest archetype.

    A row is one combination of traits, and `people` gives its weight. Each column counts equally, be it numbers or words.
    """
    features = np.hstack([_standardised(traits[column], people) for column in traits])
    count = min(count, len(np.unique(features, axis=0)))
    cluster = KMeans(count, n_init=10, random_state=seed).fit_predict(features, sample_weight=people)
    largest_first = np.argsort(-np.bincount(cluster, people, count), kind="stable")
    rank_of_cluster = np.argsort(largest_first)
    return rank_of_cluster[cluster]


def describe_archetype(traits: pd.DataFrame, people: Floats) -> str:
    """What is typical of one archetype: each trait's mean, or its commonest value."""
    return "; ".join(f"{column} {_typical_value(traits[column], people)}" for column in traits)


def _typical_value(values: pd.Series, people: Floats) -> str:
    if values.dtype != object:
        mean = np.average(values.fillna(values.mean()), weights=people)
        return f"{mean:.3g} on average"
    shares = pd.Series(people).groupby(values.fillna("blank").to_numpy()).sum() / people.sum()
    return f"{shares.idxmax()} ({shares.max():.0%})"


def _standardised(values: pd.Series, people: Floats) -> Floats:
    """One trait as [row, feature], centred and with a total variance of 1. Words get a feature for each distinct value."""
    if values.dtype == object:
        features = pd.get_dummies(values.fillna("")).to_numpy(float)
    else:
        features = values.fillna(values.mean()).to_numpy()[:, None]
    centred = features - np.average(features, axis=0, weights=people)
    deviation = np.sqrt(np.average((centred**2).sum(axis=1), weights=people))
    return centred / max(deviation, 1e-12)
