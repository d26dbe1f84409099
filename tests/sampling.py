"""Tolerances for statistical tests, from their sampling error. A seed alone is not enough: another processor rounds
differently, and then draws differently."""

import numpy as np

SIGMAS = 4.5  # a correct result is further off once in 150,000 tries


def assert_within(found, expected, error, allowance=0):
    """`error` is the standard error of what was found, and `allowance` any bias that is known and bounded."""
    off = np.abs(np.asarray(found, float) - expected)
    assert (off <= SIGMAS * np.asarray(error) + allowance + 1e-9).all(), (found, expected, error)


def assert_mean(samples, expected, allowance=0):
    """The first axis runs over independent samples."""
    samples = np.asarray(samples, float)
    assert_within(samples.mean(axis=0), expected, samples.std(axis=0, ddof=1) / np.sqrt(len(samples)), allowance)


def assert_share(found, expected, trials, allowance=0):
    expected = np.asarray(expected, float)
    assert_within(found, expected, np.sqrt(expected * (1 - expected) / np.asarray(trials)), allowance)
