"""`make test` has a test of every feature. `make test-thorough` adds further cases, and more examples of each property."""

import os

import pytest

IS_THOROUGH = bool(os.environ.get("CADRE_THOROUGH"))


def examples(count):
    """How many examples a property test draws: this many in the thorough tests, and a quarter of that otherwise."""
    return count if IS_THOROUGH else max(count // 4, 2)


def cases(every, quick):
    """Parameters for a test, of which `make test` runs only the `quick` ones."""
    assert all(case in every for case in quick)
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]), marks=() if case in quick else pytest.mark.thorough
        )
        for case in every
    ]
