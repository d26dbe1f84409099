"""Guessing how much work each row of a demand file is."""

from data.errors import listing
from data.inputs.demand import once_each
from data.inputs.onboarding.guess import Guess
from data.inputs.onboarding.headers import find
from data.inputs.onboarding.questions import Ask, Question
from data.inputs.onboarding.surveys import Survey
from data.inputs.volumes import CONTACT_IDS, is_plainly_the_volume, lists_each_contact, possible_volumes

MOST_QUEUES = 200
TIME_HEADERS = ("time", "start time", "interval", "interval start", "arrival time")


def guess_volume(survey: Survey, guess: Guess, ask: Ask) -> None:
    cells, date = survey.cells, survey.columns["date"]
    if "volume" in guess.columns:
        return
    if not (volumes := possible_volumes(cells, date)) or lists_each_contact(cells, date):
        guess.options["count_rows"] = True
        identifier = find(survey.headers, CONTACT_IDS)
        if identifier and cells.rows[identifier].dropna().duplicated().any():
            said = f'Each "{identifier}" counts as one unit, however many rows it has, by demand.query.'
            guess.choose([("query", once_each(identifier, date), said)])
        else:
            guess.said.append(f"Each row of {survey.path.name} counts as one unit of demand.")
        return
    labels = [header for header in cells.rows if header not in volumes]
    are_totals = cells.rows.duplicated(labels).mean() < 0.05  # one row for each date and queue
    answer: int | None = 0
    if not (are_totals and is_plainly_the_volume(cells, volumes)):
        answers = [*(f'"{header}"' for header in volumes), "None: each row is one call or case"]
        answer = ask(Question(f"Which column of {survey.path.name} is the amount of work?", answers))
    if answer is None:
        guess.to_do(
            f"{survey.path.name} has numbers under {listing(volumes)}. See that demand.columns.volume names the amount of "
            "work, or set demand.count_rows to true if each row is one call or case."
        )
        answer = 0 if are_totals else None
    if answer == len(volumes):
        guess.options["count_rows"] = True
    elif answer is not None:
        guess.columns["volume"] = [volumes[answer]]


def guess_time(survey: Survey, guess: Guess) -> None:
    """A column that holds only times of day, on the quarter-hour or under a usual header, beside a date that has none."""
    cells = survey.cells
    if cells.rows[survey.columns["date"]].str.contains(":").any():
        return
    for header in cells.rows:
        texts = cells.rows[header].dropna()
        is_on_the_grid = texts.str.match(r"\d\d?:(00|15|30|45)(:00)?\b(?!:)").all()
        if len(texts) and texts.str.match(r"\d\d?:\d\d").all() and (is_on_the_grid or find([header], TIME_HEADERS)):
            guess.columns["time"] = [header]
            return


def drop_totals(survey: Survey, guess: Guess) -> None:
    """Rows such as "All queues", whose volume on each date is the sum of the others'."""
    cells, date = survey.cells, survey.columns["date"]
    if (volumes := cells.numbers.get(guess.columns.get("volume", [""])[0])) is None:
        return
    half = volumes.groupby(cells.rows[date]).transform("sum") / 2
    for header in (each for each in cells.rows if each != date and 2 < cells.distinct(each) <= MOST_QUEUES):
        is_the_sum = (
            volumes.groupby([cells.rows[date], cells.rows[header]]).transform("sum") - half
        ).abs() <= 0.001 * half
        shares = is_the_sum.groupby(cells.rows[header]).mean()
        for label in shares.index[shares > 0.95]:
            said = f'Rows are left out where "{header}" is "{label}", as they are the sum of the others.'
            guess.choose([("drop", {header: [label]}, said)])
