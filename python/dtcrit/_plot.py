"""Draws a figure that the C++ side has described, with matplotlib."""

import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _core
from .pictures import points_of

MARKERS = "os^Dvp<>h*"
DASHES = ["-", (0, (4, 2)), ":", "-.", (0, (8, 2))]
GREY = "#666666"
CM_PER_INCH = 2.54
CHARACTERS_PER_CM = 6


def _as_text(text: str) -> str:
    """Between dollar signs, matplotlib would set a formula."""
    return text.replace("$", r"\$")


def _label(label: "_core.Label") -> str:
    return label["text"] if label["has_formulas"] else _as_text(label["text"])


def _line_style(series: "_core.Series", palette: list[str]) -> dict[str, Any]:
    index = series["colour"]
    is_black = index + 1 == len(palette)
    dashes = "-" if is_black else DASHES[index % len(DASHES)]
    marker = MARKERS[index % len(MARKERS)]
    styles: dict[str, dict[str, Any]] = {
        "line": {"linestyle": dashes, "linewidth": 1.2},
        "dashed": {"linestyle": "--", "linewidth": 0.9},
        "guide": {"linestyle": dashes, "linewidth": 0.6, "color": GREY},
        "name": {"linewidth": 0.4, "color": GREY},
        "dots": {"linestyle": "", "marker": "o" if is_black else marker, "markersize": 2},
        "crosses": {"linestyle": "", "marker": "x", "markersize": 4.5},
        "markers": {"linestyle": "", "marker": marker, "markersize": 3.5},
        "line with markers": {
            "linestyle": "-" if index < len(MARKERS) else dashes,
            "linewidth": 0.9,
            "marker": marker,
            "markersize": 3,
        },
    }
    return {"color": palette[index % len(palette)], **styles[series["style"]]}


def _set_axes(axes: Axes, panel: "_core.Panel") -> None:
    for name, axis in (("x", panel["x"]), ("y", panel["y"])):
        axes.set(**{f"{name}label": _label(axis["label"]), f"{name}scale": "log" if axis["logarithmic"] else "linear"})
        own = axes.xaxis if name == "x" else axes.yaxis
        own.set_ticks([position for position, _ in axis["ticks"]], labels=[text for _, text in axis["ticks"]])
        own.set_ticks([], minor=True)
        axes.set(**{f"{name}lim": axis["range"]})
    if panel["equal_scales"]:
        axes.set_aspect("equal")


def _draw_panel(axes: Axes, panel: "_core.Panel", described: "_core.Figure") -> dict[str, Artist]:
    """Returns what a legend should list."""
    _set_axes(axes, panel)
    width = int(CHARACTERS_PER_CM * described["size"][0] / described["columns"]) - 4
    axes.set_title(_as_text(textwrap.fill(panel["title"], max(width, 8))), fontsize="medium")
    listed: dict[str, Artist] = {}
    for series in panel["series"]:
        x, y, *values = points_of(series).T
        drawn: Artist
        if series["style"] == "image":
            columns, rows = np.unique(x), np.unique(y)
            image = axes.pcolormesh(columns, rows, values[0].reshape(len(rows), len(columns)), rasterized=True)
            axes.figure.colorbar(image, ax=axes, label=_as_text(panel["colour_label"]))
            continue
        if series["style"] == "area":
            (drawn,) = axes.fill(x, y, color=described["shade"], linewidth=0)
        else:
            (drawn,) = axes.plot(x, y, **_line_style(series, described["palette"]))
        if series["style"] == "name":
            is_left = axes.transLimits.transform(axes.transScale.transform((x[-1], y[-1])))[0] < 0.5
            axes.annotate(_label(series["title"]), (x[-1], y[-1]), ha="left" if is_left else "right", fontsize="small")
        elif series["title"]["text"]:
            listed[_label(series["title"])] = drawn
    return listed


def draw(described: "_core.Figure") -> Figure:
    columns = described["columns"]
    rows = -(-len(described["panels"]) // columns)
    width, height = described["size"]
    with plt.rc_context({"font.size": 8}):
        figure = plt.figure(figsize=(width / CM_PER_INCH, height / CM_PER_INCH), dpi=150, layout="constrained")
        figure.suptitle(_as_text(textwrap.fill(described["title"], int(CHARACTERS_PER_CM * width))), fontsize="medium")
        legend: dict[str, Artist] = {}
        for number, panel in enumerate(described["panels"], start=1):
            legend |= _draw_panel(figure.add_subplot(rows, columns, number), panel, described)
        if legend:
            across = max(1, int(CHARACTERS_PER_CM * width) // (8 + min(30, max(map(len, legend)))))
            figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=across, frameon=False)
    return figure


def draw_into(described: "_core.Figure", ax: Axes | Iterable[Axes]) -> Figure:
    every: list[Axes] = list(np.ravel(np.array([ax] if isinstance(ax, Axes) else list(ax), dtype=object)))
    if len(every) != len(described["panels"]):
        raise ValueError(f"this plot has {len(described['panels'])} panel(s), but ax has {len(every)}")
    for axes, panel in zip(every, described["panels"], strict=True):
        if listed := _draw_panel(axes, panel, described):
            axes.legend(listed.values(), listed.keys(), fontsize="small")
    figure = every[0].figure
    while not isinstance(figure, Figure):
        figure = figure.figure
    return figure
