"""Charts as inline SVG, so that the report needs no script and no network."""

import io
import math
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib as mpl
import matplotlib.dates as dates
import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator

from assets.report.blocks import Drawing, Figure

# Distinguishable with colour blindness, and by lightness in print.
BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY = (
    "#1f5f9e",
    "#d9822b",
    "#2a9078",
    "#8a5aa6",
    "#6cb2dd",
    "#b23a32",
    "#7d8794",
)
PALETTE = [BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY]
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "cadre",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": "#aab2bd",
    "axes.labelcolor": "#525c69",
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#e4e8ed",
    "xtick.color": "#525c69",
    "ytick.color": "#525c69",
    "ytick.left": False,
}
LONGEST_LABEL = 26


class Chart:
    """One small chart. Each drawing method returns the chart, and `figure` finishes it."""

    def __init__(
        self, x_label: str = "", *, percent: bool = False, from_zero: bool = False, wide: bool = False
    ) -> None:
        self.percent = percent
        self.from_zero = from_zero
        self.sideways = False
        self.dates: list[float] = []  # ticks fall on the dates that are drawn, as periods end on them
        self.legend: list[tuple[str, str]] = []
        with mpl.rc_context(STYLE):
            self.canvas = Canvas(figsize=(9.2, 2.1) if wide else (4.6, 2.5))
            left = 0.06 if wide else 0.125
            self.axes = self.canvas.add_axes((left, 0.19 if x_label else 0.11, 0.945 - left, 0.78 if x_label else 0.86))
            self.axes.set_xlabel(x_label)

    def line(self, x: Any, y: Any, label: str = "", colour: str = BLUE, *, dashed: bool = False) -> "Chart":
        self._keep_dates(x)
        marker = "o" if len(x) == 1 else None
        self.axes.plot(
            x, y, color=colour, linewidth=1.2 if dashed else 1.9, linestyle="--" if dashed else "-", marker=marker
        )
        return self._add_to_legend(label, colour)

    def band(self, x: Any, low: Any, high: Any, colour: str = BLUE) -> "Chart":
        self.axes.fill_between(
            x, np.asarray(low, float), np.asarray(high, float), color=colour, alpha=0.16, linewidth=0
        )
        return self

    def points(self, x: Any, y: Any, label: str = "", colour: str = GREY, weights: Any = None) -> "Chart":
        self._keep_dates(x)
        sizes = 18 if weights is None else 3 + 36 * np.sqrt(np.asarray(weights) / max(np.max(weights), 1e-9))
        self.axes.scatter(x, y, s=sizes, color=colour, alpha=0.6 if weights is not None else 1, linewidths=0, zorder=3)
        return self._add_to_legend(label, colour)

    def bars(self, x: Any, series: dict[str, Any], colours: Sequence[str] = PALETTE) -> "Chart":
        """Stacked bars over numbers or dates."""
        self._keep_dates(x)
        positions = np.asarray(dates.date2num(x) if _are_dates(x) else x, float)
        spacing = np.diff(positions).min() if len(x) > 1 else 1
        width = 0.7 * spacing
        base = np.zeros(len(x))
        for index, (label, values) in enumerate(series.items()):
            self.axes.bar(x, values, width, bottom=base, color=colours[index % len(colours)])
            base = base + np.asarray(values, float)
            self._add_to_legend(label, colours[index % len(colours)])
        return self

    def rows(self, labels: Sequence[str], series: dict[str, Any], colours: Sequence[str] = PALETTE) -> "Chart":
        """Horizontal bars, grouped by label."""
        self.sideways = True
        height = 0.76 / len(series)
        for index, (label, values) in enumerate(series.items()):
            offset = (index - (len(series) - 1) / 2) * height
            self.axes.barh(np.arange(len(labels)) + offset, values, height, color=colours[index % len(colours)])
            self._add_to_legend(label, colours[index % len(colours)])
        short = [label if len(label) <= LONGEST_LABEL else label[: LONGEST_LABEL - 1] + "\u2026" for label in labels]
        self.axes.set_yticks(range(len(labels)), short, parse_math=False)
        self.axes.invert_yaxis()
        self.axes.grid(axis="x", color=STYLE["grid.color"])
        self.axes.grid(visible=False, axis="y")
        left = 0.05 + 0.0145 * max(map(len, short))  # room for the longest label
        box = self.axes.get_position()
        self.axes.set_position((left, box.y0, 0.95 - left, box.height))
        return self

    def figure(self, title: str, note: str, limits: tuple[float, float] | None = None) -> Figure:
        return Figure(title, note, Drawing(partial(self._svg, limits)), self.legend)

    def _svg(self, limits: tuple[float, float] | None) -> str:
        text = io.StringIO()
        with mpl.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
            self._scale(limits)
            self.canvas.savefig(
                text, format="svg", transparent=True, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
            )
        svg = text.getvalue()
        return svg[svg.index("<svg") :]

    def save_picture(self, file: io.BytesIO) -> None:
        """As a PNG with its own legend, for where SVG is not shown."""
        with mpl.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            self._scale(None)
            if self.legend:
                self.axes.legend(self.axes.lines, [label for label, _ in self.legend], fontsize=7, frameon=False)
            self.canvas.savefig(file, format="png", dpi=110)

    def _keep_dates(self, x: Any) -> None:
        if len(x) and _are_dates(x):
            self.dates += list(dates.date2num(x))

    def _add_to_legend(self, label: str, colour: str) -> "Chart":
        if label:
            self.legend.append((label, colour))
        return self

    def _scale(self, limits: tuple[float, float] | None) -> None:
        """Set the limits of the axis of values, and the ticks of both axes."""
        value_axis = self.axes.xaxis if self.sideways else self.axes.yaxis
        if limits or self.from_zero:
            set_limits = self.axes.set_xlim if self.sideways else self.axes.set_ylim
            set_limits(*(limits or (0, None)))
        value_axis.set_major_locator(_round_ticks(value_axis, most=5))
        value_axis.set_major_formatter(FuncFormatter(self._tick_label))
        if self.sideways:
            return
        if self.dates:
            days = sorted(set(self.dates))
            shown = days[:: math.ceil(len(days) / 5)]
            self.axes.xaxis.set_ticks(shown, [f"{dates.num2date(day):%b %Y}" for day in shown])
        else:
            self.axes.xaxis.set_major_locator(_round_ticks(self.axes.xaxis, most=7))

    def _tick_label(self, value: float, _position: int) -> str:
        return f"{_short(100 * value)}%" if self.percent else _short(value)


def _round_ticks(axis: Axis, most: int) -> MaxNLocator:
    """Ticks at round numbers, which are whole ones where the axis spans at least three."""
    start, end = axis.get_view_interval()
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=bool(abs(end - start) >= 3))


def _are_dates(values: Any) -> bool:
    return not np.issubdtype(np.asarray(values).dtype, np.number)


def _short(value: float) -> str:
    """A number for a tick, such as 1.5m. Thousands are written out up to 10,000."""
    for least, unit, letter in ((1e9, 1e9, "bn"), (1e6, 1e6, "m"), (1e4, 1e3, "k")):
        if abs(value) >= least:
            return f"{value / unit:.4g}{letter}"
    if abs(value) < 1e-9:
        return "0"
    return f"{value:,.5g}"
