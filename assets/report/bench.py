"""The bench plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Part, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.source import Source
from data import words

KINDS = {"holding": "Pay on the bench", "lost": "Lost projects", "training": "Apprentices", "recruiting": "Experts"}


def part(source: Source) -> Part:
    best = source["plans.bench"].iloc[0]
    if best.recruit_below == 0:
        rule = "fill it with apprentices alone"
    else:
        rule = (
            "fill it with experts alone"
            if best.threshold == 0
            else f"recruit experts when fewer than {best.recruit_below} are on it"
        )
    text = (
        f"That costs {source.money(best.cost)} a {source.period}, and {words.percent(best.lost_share)} of projects "
        f"are turned down (90% interval {words.percent(best.lost_share_low)} to {words.percent(best.lost_share_high)})."
    )
    beside = Text(" ".join(filter(None, [text, source.state("bench").reason])))
    return Part(
        (
            f"Keep a bench of {best['size']}, and {rule}. That is outside the plan, and takes "
            f"about {words.people(best.drawn)} more a {source.period}."
        ),
        [beside],
        detail=_detail(source, best),
        evidence=_fit(source),
    )


def _detail(source: Source, best: pd.Series) -> list[Block]:
    curves = source["plans.bench_curve"]
    figures = [
        _curve(
            curves[curves.varying == "threshold"],
            "recruit_below",
            "Recruit experts below this many",
            "Switching at",
            source,
        )
    ]
    if len(sizes := curves[curves.varying == "size"]) > 1:
        figures.insert(0, _curve(sizes, "size", "Size of the bench", "A bench of", source))
    costs = best[list(KINDS)].astype(float)
    kinds = Chart().rows(list(KINDS.values()), {"": costs})
    figures.append(kinds.figure(f"The largest cost is {KINDS[costs.idxmax()].lower()}", f"Money a {source.period}."))
    rows = (
        {
            "If this": words.capital(row.input),
            "Were": row.change,
            "Recruit below": str(row.recruit_below),
            "Cost": source.money(row.cost),
        }
        for row in source["plans.bench_sensitivity"].itertuples()
    )
    return [
        Figures(figures),
        Fold("What would change the rule", [grid(rows, f"At a bench of {best['size']}.", labels=2)]),
    ]


def _curve(rows: pd.DataFrame, column: str, axis: str, lead: str, source: Source) -> Figure:
    flat = rows[rows.flat]
    chart = (
        Chart(axis)
        .line(rows[column], rows.cost, colour=GREY)
        .points(flat[column], flat.cost, "Within 1% of the least", ORANGE)
    )
    return chart.figure(
        f"{lead} {words.between(flat[column].min(), flat[column].max())} costs least", f"Money a {source.period}."
    )


def _fit(source: Source) -> list[Block]:
    sizes, fits, arrivals = (
        source["estimates.team_size"],
        source["estimates.team_size_fits"],
        source["estimates.arrivals"].iloc[0],
    )
    shown, chosen = sizes[sizes["size"] <= sizes["size"][sizes.observed > 0].max() + 2], fits[fits.chosen].iloc[0]
    chart = Chart("People in the team", percent=True).bars(shown["size"], {"Past projects": shown.observed}, [GREY])
    chart.line(shown["size"], shown.probability, words.capital(chosen.distribution.replace("_", " ")))
    rows = (
        {
            "Distribution": words.capital(row.distribution.replace("_", " ")) + (" (used)" if row.chosen else ""),
            "AIC": f"{row.aic:.1f}",
        }
        for row in fits.sort_values("aic").itertuples()
    )
    rate = (
        f"{arrivals.projects} projects arrived at {arrivals.rate:.3g} a {source.period} (90% interval "
        f"{arrivals.lower:.3g} to {arrivals.upper:.3g})."
    )
    figure = chart.figure(f"Teams average {chosen['mean']:.1f} people", "Share of projects.")
    return [
        Heading("Projects"),
        Text(rate),
        Figures([figure]),
        Fold("The distributions tried", [grid(rows, "The lowest AIC fits best.")]),
    ]
