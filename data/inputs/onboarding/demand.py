"""Guessing how much work each row of a demand file is."""

from data.errors import listing
from data.inputs.demand import one_row_per_contact_query
from data.inputs.onboarding.guess import Choice, Guess
from data.inputs.onboarding.headers import find_header
from data.inputs.onboarding.questions import Ask, Question
from data.inputs.onboarding.surveys import Survey
from data.inputs.volumes import CONTACT_IDS, is_plainly_the_volume, lists_each_contact, possible_volumes

MOST_QUEUES = 200
TIME_HEADERS = ("time", "start time", "interval", "interval start", "arrival time")
TIME_OF_DAY = r"\d\d?:\d\d"
QUARTER_HOUR = r"\d\d?:(00|15|30|45)(:00)?\b(?!:)"


def guess_volume(survey: Survey, guess: Guess, ask: Ask) -> None:
    """Name the column that holds the amount of work, or else have each row counted as one unit."""
    cells = survey.cells
    date = survey.columns["date"]
    if "volume" in guess.columns:
        return
    volumes = possible_volumes(cells, date)
    if not volumes or lists_each_contact(cells, date):
        _count_contacts(survey, guess)
        return

    label_headers = [header for header in cells.rows if header not in volumes]
    are_totals = cells.rows.duplicated(label_headers).mean() < 0.05  # Totals have one row for each date and queue.
    if are_totals and is_plainly_the_volume(cells, volumes):
        guess.columns["volume"] = [volumes[0]]
        return

    answers = [f'"{header}"' for header in volumes]
    answers.append("None: each row is one call or case")
    answer = ask(Question(f"Which column of {survey.path.name} is the amount of work?", answers))
    if answer is None:
        guess.add_to_do(
            f"{survey.path.name} has numbers under {listing(volumes)}. See that demand.columns.volume names the amount of "
            "work, or set demand.count_rows to true if each row is one call or case."
        )
        if are_totals:
            guess.columns["volume"] = [volumes[0]]
    elif answer == len(volumes):
        guess.options["count_rows"] = True
    else:
        guess.columns["volume"] = [volumes[answer]]


def _count_contacts(survey: Survey, guess: Guess) -> None:
    """Have each row counted as one unit. Where a call or case has several rows, a query keeps one of them."""
    guess.options["count_rows"] = True
    identifier = find_header(survey.headers, CONTACT_IDS)
    if identifier and survey.cells.rows[identifier].dropna().duplicated().any():
        query = one_row_per_contact_query(identifier, survey.columns["date"])
        message = f'Each "{identifier}" counts as one unit, however many rows it has, by demand.query.'
        guess.apply([Choice("query", query, message)])
    else:
        guess.messages.append(f"Each row of {survey.path.name} counts as one unit of demand.")


def guess_time(survey: Survey, guess: Guess) -> None:
    """Name the column of times of day, where the dates have no times of their own.

    It must hold only times, and either have them all on the quarter-hour or have a usual header.
    """
    cells = survey.cells
    if cells.rows[survey.columns["date"]].str.contains(":").any():
        return
    for header in cells.rows:
        texts = cells.rows[header].dropna()
        holds_times = len(texts) > 0 and texts.str.match(TIME_OF_DAY).all()
        if holds_times and (texts.str.match(QUARTER_HOUR).all() or find_header([header], TIME_HEADERS)):
            guess.columns["time"] = [header]
            return


def drop_totals(survey: Survey, guess: Guess) -> None:
    """Leave out rows such as "All queues", whose volume on each date is the sum of the other rows' volumes."""
    cells = survey.cells
    date = survey.columns["date"]
    volume_header = guess.columns.get("volume", [""])[0]
    volumes = cells.numbers.get(volume_header)
    if volumes is None:
        return
    # A row that is the sum of the others holds half of its date's total.
    half_of_total = volumes.groupby(cells.rows[date]).transform("sum") / 2
    totals: dict[str, list[str]] = {}  # labels, by header
    for header in cells.rows:
        if header == date or not 2 < cells.distinct(header) <= MOST_QUEUES:
            continue
        label_total = volumes.groupby([cells.rows[date], cells.rows[header]]).transform("sum")
        is_the_sum = (label_total - half_of_total).abs() <= 0.001 * half_of_total
        share_by_label = is_the_sum.groupby(cells.rows[header]).mean()
        for label in share_by_label.index[share_by_label > 0.95]:
            message = f'Rows are left out where "{header}" is "{label}", as they are the sum of the others.'
            totals.setdefault(header, []).append(label)
            guess.apply([Choice("drop", dict(totals), message)])
