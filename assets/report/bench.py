"""The bench plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Part, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.source import Source
from data import words

COST_LABELS = {
    "holding": "Pay on the bench",
    "lost": "Lost projects",
    "training": "Apprentices",
    "recruiting": "Experts",
}


def part(source: Source) -> Part:
    """What the bench model adds to the report."""
    policy = source["plans.bench"].iloc[0]
    decision = (
        f"Keep a bench of {policy['size']}, and {_recruiting_rule(policy)}. That is outside the plan, and takes "
        f"about {words.people(policy.drawn)} more a {source.period}."
    )
    explanation = (
        f"That costs {source.money(policy.cost)} a {source.period}, and {words.percent(policy.lost_share)} of projects "
        f"are turned down (90% interval {words.percent(policy.lost_share_low)} to {words.percent(policy.lost_share_high)})."
    )
    solver_remark = source.state("bench").reason
    if solver_remark:
        explanation += f" {solver_remark}"
    detail: list[Block] = [Figures(_cost_figures(source, policy)), _sensitivity_fold(source, policy)]
    return Part(decision, [Text(explanation)], detail=detail, evidence=_project_evidence(source))


def _recruiting_rule(policy: pd.Series) -> str:
    if policy.recruit_below == 0:
        return "fill it with apprentices alone"
    if policy.threshold == 0:
        return "fill it with experts alone"
    return f"recruit experts when fewer than {policy.recruit_below} are on it"


def _cost_figures(source: Source, policy: pd.Series) -> list[Figure]:
    """Charts of the cost against the bench's size, against the recruiting threshold, and by kind."""
    curves = source["plans.bench_curve"]
    by_size = curves[curves.varying == "size"]
    by_threshold = curves[curves.varying == "threshold"]

    figures = []
    if len(by_size) > 1:
        figures.append(_cost_curve(source, by_size, "size", "Size of the bench", "A bench of"))
    figures.append(
        _cost_curve(source, by_threshold, "recruit_below", "Recruit experts below this many", "Switching at")
    )

    costs = policy[list(COST_LABELS)].astype(float)
    chart = Chart().rows(list(COST_LABELS.values()), {"": costs})
    title = f"The largest cost is {COST_LABELS[costs.idxmax()].lower()}"
    figures.append(chart.figure(title, f"Money a {source.period}."))
    return figures


def _cost_curve(source: Source, curve: pd.DataFrame, column: str, axis_label: str, title_start: str) -> Figure:
    """The cost against one column of the policy, with the points that cost nearly the least marked."""
    near_best = curve[curve.flat]
    chart = Chart(axis_label)
    chart.line(curve[column], curve.cost, colour=GREY)
    chart.points(near_best[column], near_best.cost, "Within 1% of the least", ORANGE)
    best_range = words.between(near_best[column].min(), near_best[column].max())
    return chart.figure(f"{title_start} {best_range} costs least", f"Money a {source.period}.")


def _sensitivity_fold(source: Source, policy: pd.Series) -> Block:
    rows = [
        {
            "If this": words.capital(row.input),
            "Were": row.change,
            "Recruit below": str(row.recruit_below),
            "Cost": source.money(row.cost),
        }
        for row in source["plans.bench_sensitivity"].itertuples()
    ]
    return Fold("What would change the rule", [grid(rows, f"At a bench of {policy['size']}.", labels=2)])


def _project_evidence(source: Source) -> list[Block]:
    """How often projects arrived, and which distribution fits the sizes of their teams."""
    arrivals = source["estimates.arrivals"].iloc[0]
    arrival_rate = (
        f"{arrivals.projects} projects arrived at {arrivals.rate:.3g} a {source.period} (90% interval "
        f"{arrivals.lower:.3g} to {arrivals.upper:.3g})."
    )
    fits = source["estimates.team_size_fits"]
    rows = []
    for fit in fits.sort_values("aic").itertuples():
        label = _distribution_label(fit.distribution)
        if fit.chosen:
            label += " (used)"
        rows.append({"Distribution": label, "AIC": f"{fit.aic:.1f}"})
    return [
        Heading("Projects"),
        Text(arrival_rate),
        Figures([_team_size_figure(source["estimates.team_size"], fits[fits.chosen].iloc[0])]),
        Fold("The distributions tried", [grid(rows, "The lowest AIC fits best.")]),
    ]


def _team_size_figure(sizes: pd.DataFrame, chosen_fit: pd.Series) -> Figure:
    largest_observed = sizes["size"][sizes.observed > 0].max()
    shown = sizes[sizes["size"] <= largest_observed + 2]
    chart = Chart("People in the team", percent=True)
    chart.bars(shown["size"], {"Past projects": shown.observed}, [GREY])
    chart.line(shown["size"], shown.probability, _distribution_label(chosen_fit.distribution))
    return chart.figure(f"Teams average {chosen_fit['mean']:.1f} people", "Share of projects.")


def _distribution_label(distribution: str) -> str:
    return words.capital(distribution.replace("_", " "))
