"""Keeping the reading under which the records agree best with themselves, and saying so where another comes close."""

from dataclasses import replace

from data.inputs.onboarding.questions import Ask, Question
from data.inputs.onboarding.readings import COUNTING_FIELDS, Reading, changes, finding
from data.inputs.onboarding.samples import Sample
from data.inputs.onboarding.trials import REFUSED, Trial, as_settings, tried
from data.words import joined

WORTH_TRYING = 3  # points behind the best
CLOSE = 1
MOST_TRIED = 4
AT_ODDS = "Even under this reading the records are at odds with themselves. `cadre check` says how."


def chosen(sample: Sample, readings: list[Reading], ask: Ask) -> Reading:
    """From readings in order of their scores."""
    likely = [each for each in readings if each.score > readings[0].score - WORTH_TRYING][:MOST_TRIED]
    if len(likely) == 1 and not likely[0].reasons:  # the headers and the values say the same
        return likely[0]
    trials = [(each, tried(sample, counting_settings(sample, each))) for each in likely]
    trials = sorted(((each.scored(-trial.faults), trial) for each, trial in trials), key=lambda pair: -pair[0].score)
    (best, its_trial), *others = trials
    rivals = [
        (each, trial)
        for each, trial in others
        if each.score > best.score - CLOSE
        and trial.faults < REFUSED
        and any(trial.exits)
        and not trial.counts_as(its_trial)
    ]
    if not rivals or not its_trial.people:
        is_at_odds = best.reasons and its_trial.faults >= CLOSE
        return best + finding(doubt=AT_ODDS) if is_at_odds else best
    close = [(best, its_trial), *rivals]
    answer = ask(Question("Which reading of the people is right?", [_in_words(sample, *pair) for pair in close]))
    if answer is not None:
        return replace(close[answer][0], doubts=())
    rival, trial = rivals[0]
    remedy = joined(changes(as_settings(sample, best), as_settings(sample, rival)))
    return best + finding(
        doubt=f"The values fit two readings about equally. This one gives {its_trial.in_words(sample)}. "
        f"For the other, which gives {trial.in_words(sample)}, {remedy}."
    )


def counting_settings(sample: Sample, reading: Reading, *more: str) -> dict[str, object]:
    """With only the columns that decide who is in post, and any `more`."""
    columns = {
        field: header
        for field, header in reading.columns.items()
        if field in (*COUNTING_FIELDS, "rehired", "fte", *more)
    }
    return as_settings(sample, replace(reading, columns=columns))


def _in_words(sample: Sample, reading: Reading, trial: Trial) -> str:
    columns = [f'{field} is "{reading.columns[field]}"' for field in COUNTING_FIELDS if field in reading.columns]
    return f"{reading.shape.capitalize()}, where {joined(columns)}: {trial.in_words(sample)}"
