"""Keeping the reading under which the records agree best with themselves, and saying so where another comes close."""

from dataclasses import replace
from typing import NamedTuple

from data.inputs.onboarding.questions import Ask, Question
from data.inputs.onboarding.readings import COUNTING_FIELDS, Reading, finding, setting_changes
from data.inputs.onboarding.samples import Sample
from data.inputs.onboarding.trials import REFUSAL_PENALTY, Trial, as_settings, run_trial
from data.words import joined

TRIAL_MARGIN = 3  # A reading is tried only if it is fewer points than this behind the best.
CLOSE_MARGIN = 1  # A difference of fewer points than this does not decide between two readings.
MOST_TRIALS = 4
AT_ODDS = "Even under this reading the records are at odds with themselves. `cadre check` says how."


class Candidate(NamedTuple):
    """A reading that has been tried. The trial's penalty has been taken off its score."""

    reading: Reading
    trial: Trial


def choose_reading(sample: Sample, readings: list[Reading], ask: Ask) -> Reading:
    """Try the likeliest of the `readings`, which must come best first, and return the one that does best."""
    likely = [reading for reading in readings if reading.score > readings[0].score - TRIAL_MARGIN][:MOST_TRIALS]
    if len(likely) == 1 and not likely[0].reasons:  # The headers and the values say the same.
        return likely[0]

    candidates = []
    for reading in likely:
        trial = run_trial(sample, counting_settings(sample, reading))
        candidates.append(Candidate(reading.plus_points(-trial.penalty), trial))
    best, *others = sorted(candidates, key=lambda candidate: -candidate.reading.score)

    rivals = [other for other in others if _is_a_rival(other, best)]
    if rivals and best.trial.people:
        return _settle_close_call(sample, best, rivals, ask)
    if best.reading.reasons and best.trial.penalty >= CLOSE_MARGIN:
        return best.reading + finding(doubt=AT_ODDS)
    return best.reading


def counting_settings(sample: Sample, reading: Reading, *extra_fields: str) -> dict[str, object]:
    """Return a reading's settings with only the columns that decide who is in post, and any `extra_fields`."""
    kept_fields = (*COUNTING_FIELDS, "rehired", "fte", *extra_fields)
    columns = {field: header for field, header in reading.columns.items() if field in kept_fields}
    return as_settings(sample, replace(reading, columns=columns))


def _is_a_rival(other: Candidate, best: Candidate) -> bool:
    """Return whether a candidate scores nearly as well as the best, can be read, shows exits and gives other counts."""
    return (
        other.reading.score > best.reading.score - CLOSE_MARGIN
        and other.trial.penalty < REFUSAL_PENALTY
        and any(other.trial.exits)
        and not other.trial.has_same_counts(best.trial)
    )


def _settle_close_call(sample: Sample, best: Candidate, rivals: list[Candidate], ask: Ask) -> Reading:
    """Ask which reading is right. With no answer, keep the best and say how to switch to the runner-up."""
    candidates = [best, *rivals]
    descriptions = [_in_words(sample, candidate) for candidate in candidates]
    answer = ask(Question("Which reading of the people is right?", descriptions))
    if answer is not None:
        return replace(candidates[answer].reading, doubts=())
    runner_up = rivals[0]
    remedy = joined(setting_changes(as_settings(sample, best.reading), as_settings(sample, runner_up.reading)))
    return best.reading + finding(
        doubt=f"The values fit two readings about equally. This one gives {best.trial.in_words(sample)}. "
        f"For the other, which gives {runner_up.trial.in_words(sample)}, {remedy}."
    )


def _in_words(sample: Sample, candidate: Candidate) -> str:
    reading = candidate.reading
    columns = [f'{field} is "{reading.columns[field]}"' for field in COUNTING_FIELDS if field in reading.columns]
    return f"{reading.shape.capitalize()}, where {joined(columns)}: {candidate.trial.in_words(sample)}"
