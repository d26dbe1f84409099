"""The brief: what to do, what it costs, the chief risks and what changed, on two pages."""

import pandas as pd

from assets.report import costs, families, fiscal_years, grades, own_plan, plan_of_record, reasons
from assets.report.blocks import Block, Figure, Figures, Part, Points, Text, grid
from assets.report.charts import GREY, ORANGE, RED, Chart
from assets.report.risks import conflicts, highest, leading_chance, stated_risks
from assets.report.source import Source
from assets.report.track_record import verdict
from data import words
from data.settings import ALL, BASE

MOST_ROWS, MOST_RISKS, MOST_CHANGES = 8, 3, 4
WORTH_SAYING = 0.02  # a chance, or a share of all people
OPTIONS = {"plan": "This plan", "usual": "Carry on as usual", "unpinned": "Without your figures"}


def brief(source: Source, others: dict[str, Part]) -> dict[str, list[Block]]:
    """Blocks by heading. `others` are the parts that follow the grades plan's decision."""
    plan, also = source["plans.grades"], Points([(topic, part.decision) for topic, part in others.items()])
    if plan.empty:
        return {"What to do next": [also], "What changed": _changed(source)}
    first = plan[plan.date == plan.date.min()]
    now = [
        *(families.gaps(source) if source.goes_by_family else [grades.next_period(source, first)]),
        *reasons.remarks(source),
        *conflicts(source),
        *own_plan.overtaken(source),
        *own_plan.open_now(source),
        *own_plan.better_figures(source),
        also,
    ]
    record = plan_of_record.standing(source)
    return {
        "What to do next": now,
        **({"Against the plan of record": record} if record else {}),
        # The chart gives way, so that the brief still prints on two pages.
        "What comes after": [
            _course(source, plan),
            *([] if record or len(source["plans.pins"]) else [Figures([_people(source)])]),
        ],
        "What it costs": [*_costs(source), *fiscal_years.next_budget(source)],
        "The chief risks": [Points([("", risk) for risk in _risks(source)]), *reasons.dismissal_options(source)],
        "What changed": [*_changed(source), *map(Text, own_plan.drafts(source))],
    }


def _course(source: Source, plan: pd.DataFrame) -> Block:
    """By period, or by year if there are many."""
    totals = plan.groupby("date")[["hires", "promotions", "dismissals", "people"]].agg(
        lambda values: _total(source, values)
    )
    each = (
        1
        if len(totals) <= MOST_ROWS
        else source.settings.periods_a_year
        if source.period != "year"
        else -(-len(totals) // MOST_ROWS)
    )
    each = 3 if source.period == "month" and len(totals) <= 3 * MOST_ROWS and each > 1 else each
    spans = (
        totals.reset_index()
        .groupby(lambda row: row // each)
        .agg({"date": "last", "people": "last"} | dict.fromkeys(["hires", "promotions", "dismissals"], "sum"))
    )
    labels = {"hires": "Hire", "promotions": "Promote", "dismissals": "Dismiss", "people": "People"}
    rows = (
        {"By": label}
        | {words.month(day): words.count(value) for day, value in zip(spans.date, spans[column], strict=True)}
        for column, label in labels.items()
        if column != "dismissals" or spans.dismissals.any()
    )
    return grid(rows)


def _total(source: Source, by_grade: pd.Series) -> int:
    """Of the rounded figures where the brief shows each grade, so that its table adds up."""
    return words.whole(by_grade.sum()) if source.goes_by_family else sum(map(words.whole, by_grade))


def _people(source: Source) -> Figure:
    history, risk = (
        source["hr.headcount"].groupby("date").people.sum(),
        source["plans.risk"].query("target == 'headcount'"),
    )
    history = (
        history[history.index >= history.index.max() - pd.Timedelta(days=3 * 366)]
        if source.period != "year"
        else history.tail(6)
    )
    today, dates = history.iloc[-1], [history.index[-1], *risk.date]
    chart = (
        Chart(wide=True)
        .line(history.index, history, "Records", GREY)
        .band(dates, [today, *risk.low], [today, *risk.high])
    )
    chart.line(dates, [today, *risk.expected], "This plan")
    if risk.usual_expected.notna().all():
        chart.line(dates, [today, *risk.usual_expected], "Carry on as usual", ORANGE, dashed=True)
    if risk.stated.all():
        chart.line(risk.date, risk.goal, "Ceiling", RED, dashed=True)
    levels = [_total(source, rows.people) for _, rows in source["plans.grades"].groupby("date")]
    title = _course_in_words(today, levels)
    return chart.figure(title, "With the 90% range if the plan is never adjusted.")


def _course_in_words(today: int, levels: list[int]) -> str:
    end = levels[-1]
    beyond = {max(levels): max(levels) - max(today, end), min(levels): min(today, end) - min(levels)}
    if beyond[furthest := max(beyond, key=beyond.__getitem__)] > max(WORTH_SAYING * today, 1):
        return f"Headcount goes from {today:,} to {end:,}, by way of {furthest:,}"
    return f"Headcount stays at {end:,}" if end == today else f"Headcount goes from {today:,} to {end:,}"


def _costs(source: Source) -> list[Block]:
    """The plan beside its alternatives, in moves, costs and risk."""
    risk, stated = source["plans.risk"], stated_risks(source)
    plans = {option: source["plans.grades" if option == "plan" else f"plans.{option}"] for option in OPTIONS}
    plans = {option: plan for option, plan in plans.items() if len(plan)}
    dismisses = bool(plans["plan"].dismissals.any())
    moves = ["hires", "promotions", "dismissals"] if dismisses else ["hires", "promotions"]
    lines = {words.capital(move): [words.count(grades.total(plan, move)) for plan in plans.values()] for move in moves}

    entries = costs.planned_entries(source)
    for kind, rows in [*entries.groupby("kind", sort=False), *([("cost in all", entries)] if len(entries) else [])]:
        by_option = costs.summed(rows, "option").reindex(list(plans))
        lines[words.capital(kind)] = words.side_by_side(by_option, source.money)

    if len(stated):
        blind = [highest(stated, ("" if option == "plan" else f"{option}_") + "miss_probability") for option in plans]
        if (leading := leading_chance(stated)) == "miss_probability":
            lines["Highest chance of missing a target"] = blind
        else:
            others = [words.NOT_SHOWN] * (len(plans) - 1)
            lines[f"Highest chance of a miss, redone each {source.period}"] = [highest(stated, leading), *others]
            lines["The same if never adjusted"] = blind

    span = words.people(risk.date.nunique(), source.period, f"{source.period}s")
    note = f"Over {span}, {costs.in_which_money(source)}." if len(entries) else f"Over {span}."
    if "pay" not in entries.kind.to_numpy():
        note += " No pay is known."
    elif dismisses and source.settings.plans.grades.money.severance is None:
        note += " Severance is not counted; give plans.grades.money.severance."
    if "usual" in plans:
        note += " Usual is the pace of the last three years."
    titles = [OPTIONS[option] for option in plans]
    table = grid(({"": label} | dict(zip(titles, cells, strict=True)) for label, cells in lines.items()), note)
    lead = costs.against_usual(source, span)
    return [*([Text(lead)] if lead else []), table, *_keeping_the_shape(source, risk, stated)]


def _keeping_the_shape(source: Source, risk: pd.DataFrame, stated: pd.DataFrame) -> list[Block]:
    if risk.same_shape_miss_probability.isna().all():
        return []
    chance, pay = highest(stated, "same_shape_miss_probability"), risk[risk.target == "budget"]
    said = f"Keeping the shape would make the highest chance of a miss, if never adjusted, {chance}"
    if pay.expected.notna().any() and abs(change := (pay.same_shape_expected - pay.expected).sum()) >= 0.5:
        said += f", and base pay {source.money(abs(change))} {'higher' if change > 0 else 'lower'} in today's money"
    return [Text(f"{said}.")]


def _risks(source: Source) -> list[str]:
    risk, said = stated_risks(source), list[str]()
    risk = risk.assign(chance=risk[leading_chance(risk)])
    worst = risk.loc[risk.groupby("target").chance.idxmax()].nlargest(MOST_RISKS, "chance")
    redone = f"If the plan is redone each {source.period}, " if risk.replanned_miss_probability.notna().all() else ""
    for row in worst[worst.chance >= WORTH_SAYING].itertuples():
        what = f"missing the {words.target_name(row.target)} target is highest in {words.month(row.date)}"
        if row.target == "fiscal year":
            what = f"exceeding a year's budget is highest for the year to {words.month(fiscal_years.year_of(source, row.date))}"
        text = words.capital(f"{'' if said else redone}the chance of {what}, at {words.chance(row.chance)}.")
        if redone and (blind := risk.miss_probability[risk.target == row.target].max()) >= row.chance + WORTH_SAYING:
            text += f" Never adjusted, it reaches {words.chance(blind)}."
        said.append(text)
    if len(risk) and not said:
        limit = f"{words.percent(WORTH_SAYING)} chance of being missed in any {source.period}"
        said.append(words.capital(f"{redone}no target has as much as a {limit}."))
    outsourcing = source.rows("plans.costs", scenario=BASE, segment=ALL, option="plan", kind="outsourcing")
    if outsourcing.probability.max() >= WORTH_SAYING:
        row = outsourcing.loc[outsourcing.probability.idxmax()]
        said.append(
            "The chance that some work must be outsourced or left undone is "
            f"{words.chance(row.probability)} in {words.month(row.date)}."
        )
    if len(exits := source.rows("estimates.exits", segment=ALL, grade=ALL)):
        text, scored = _coming_exits(source, exits.iloc[0]), source.rows("backtest.exits", grade=ALL)
        said.append(f"{text} {verdict('At forecasting that in the past', scored)}" if len(scored) else text)
    return said


def _coming_exits(source: Source, forecast: pd.Series) -> str:
    """The forecast knows of no notices. Where there are any, the range is the plan's own."""
    plan = source["plans.grades"]
    first = plan[plan.date == plan.date.min()]
    if not (known := first.known_exits.sum()):
        return f"Anywhere from {words.count(forecast.low)} to {words.people(forecast.high)} may leave next {source.period}."
    people = source["plans.risk"].query("target == 'headcount'").iloc[0]
    everyone = first.exits.sum() + people.expected
    low, high = (max(everyone - level, known) for level in (people.high, people.low))
    if words.whole(high) == words.whole(known):
        return f"{words.people(known, 'person is', 'people are')} known to be leaving next {source.period}."
    return (
        f"Anywhere from {words.count(low)} to {words.people(high)} may leave next {source.period}, "
        f"{words.count(known)} of them for certain."
    )


def _changed(source: Source) -> list[Block]:
    changes, runs = source["meta.changes"], source.tables["meta.runs"]
    if runs.input_hashes.nunique() < 2:
        return [Text("This is the first plan from these settings and records.")]
    if changes.empty:
        return [Text("The inputs changed, but no decision or assumption did.")]
    before = runs[runs.run_id == changes.previous_run_id.iloc[0]].iloc[0]
    decisions = changes[changes.kind != "assumption"]
    decisions = decisions[decisions.model != "hiring"] if len(source["plans.grades"]) else decisions
    newer = (
        f" The records then ended on {words.day(before.records_until)}."
        if before.records_until != runs.records_until[runs.time.idxmax()]
        else ""
    )
    text = f"Since {words.day(before.time)}, {words.people(len(decisions), 'decision', 'decisions')} and "
    text += f"{words.people((changes.kind == 'assumption').sum(), 'assumption', 'assumptions')} have changed.{newer}"
    points = [
        ("", f"{words.capital(row.name)}: {row.now}, was {row.before}.")
        for row in decisions.head(MOST_CHANGES).itertuples()
    ]
    return [Text(text), Points(points)]
