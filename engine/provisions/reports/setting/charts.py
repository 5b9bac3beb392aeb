"""Draws a chart as SVG."""

from __future__ import annotations

import io
import re
import textwrap
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from provisions.diagnostics import printable
from provisions.reports.setting.page import Chart

# Told apart with any common kind of colour blindness.
_COLOURS = ["#1f4e79", "#c76a00", "#2a8a7a", "#8b4a9c", "#6b7785", "#b03a48"]
# Lines that coincide show through each other's gaps, and each has its marks in places of its own.
_DASHES = ["-", (0, (5, 3)), (0, (1.5, 2)), (0, (7, 2, 1.5, 2)), (0, (3, 4))]
_MARKS = "os^Dv<P>"
_MARKS_ON_A_LINE = 5
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "provisions",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa5b1",
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "legend.frameon": False,
}
# Matplotlib's settings are shared by all threads.
_DRAWING = threading.Lock()


def draw(chart: Chart) -> str:
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser supplies the font
        longest = max(map(len, chart.series), default=0)
        across = 3 if longest <= 16 else 2 if longest <= 30 else 1
        height = 0.8 + 0.3 * len(chart.x) if chart.kind == "bars" else 2.9 + 0.18 * ((len(chart.series) - 1) // across)
        figure = Figure(figsize=(5.4, max(1.6, height)), layout="constrained")
        axes = figure.subplots()
        {"lines": _lines, "bars": _bars, "histogram": _histogram, "fan": _fan}[chart.kind](axes, chart)
        values = axes.xaxis if chart.kind == "bars" else axes.yaxis
        values.set_major_formatter(PercentFormatter(1) if chart.percent else FuncFormatter(_short))
        values.grid(True)
        axes.set(xlabel=printable(chart.x_label), ylabel=printable(chart.y_label))
        if len(chart.series) > 1:
            figure.legend(loc="outside lower center", ncols=across, handlelength=3.2 if chart.kind == "lines" else 2)
        stream = io.StringIO()
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    # Several charts share a page, so their parts cannot keep the same names.
    return re.sub(r'<g id="\w+[\w.]*_\d+"', "<g", stream.getvalue()[stream.getvalue().index("<svg") :])


def _short(value: float, _: Any = None) -> str:
    size, suffix = next((each for each in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(value) >= each[0]), (1, ""))
    return f"{value / size:,.6g}{suffix}"


def _lines(axes: Any, chart: Chart) -> None:
    count = len(chart.series)
    gap = max(len(chart.x) // _MARKS_ON_A_LINE, min(count, len(chart.x)), 1)
    for number, (name, values) in enumerate(chart.series.items()):
        axes.plot(
            chart.x,
            values,
            linestyle=_DASHES[number % len(_DASHES)],
            linewidth=2.2 if count > 1 and not number else 1.5,
            color=_COLOURS[number % len(_COLOURS)],
            marker=_MARKS[number % len(_MARKS)] if count > 1 else "",
            markevery=(number * gap // count, gap),
            markersize=5,
            markerfacecolor="white",
            label=textwrap.shorten(printable(name), 72, placeholder="…"),
        )
    axes.axhline(0, color="#9aa5b1", linewidth=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _bars(axes: Any, chart: Chart) -> None:
    (values,) = chart.series.values()
    axes.barh(range(len(values)), values, 0.6, color=[_COLOURS[value < 0] for value in values])
    axes.set_yticks(
        range(len(values)), [textwrap.shorten(printable(str(each)), 44, placeholder="…") for each in chart.x]
    )
    axes.invert_yaxis()
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.axvline(0, color="#9aa5b1", linewidth=0.8)


def _histogram(axes: Any, chart: Chart) -> None:
    """`x` is the edges."""
    (counts,), edges = chart.series.values(), np.array(chart.x, dtype=float)
    colours = [_COLOURS[int(edge < 0)] for edge in edges[:-1]]
    axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=colours, edgecolor="white", linewidth=0.5)
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _fan(axes: Any, chart: Chart) -> None:
    names, values = list(chart.series), list(chart.series.values())
    for k in range(len(names) // 2):
        label = f"{names[k]} to {names[-1 - k]}"
        axes.fill_between(
            chart.x, values[k], values[-1 - k], color=_COLOURS[0], alpha=0.15 + 0.1 * k, linewidth=0, label=label
        )
    axes.plot(chart.x, values[len(names) // 2], color=_COLOURS[0], label=names[len(names) // 2])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
