"""Draws a figure that the C++ side has described, with matplotlib."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _core

MARKERS = "os^Dvp<>h*"
DASHES = ["-", "--", ":", "-."]


def _as_text(text: str) -> str:
    """Between dollar signs, matplotlib would set a formula."""
    return text.replace("$", r"\$")


def _line_style(series: "_core.Series", palette: list[str]) -> dict[str, Any]:
    index = series["colour"]
    colour = palette[index % len(palette)]
    dashes = DASHES[index // len(palette) % len(DASHES)]
    marker = MARKERS[index % len(MARKERS)]
    styles: dict[str, dict[str, Any]] = {
        "line": {"linestyle": dashes},
        "dashed": {"linestyle": "--", "linewidth": 1.2},
        "guide": {"linestyle": DASHES[index % len(DASHES)], "linewidth": 1, "color": "#777777"},
        "dots": {"linestyle": "", "marker": marker, "markersize": 3},
        "crosses": {"linestyle": "", "marker": "x", "markersize": 6},
        "markers": {"linestyle": "", "marker": marker, "markersize": 6},
        "line with markers": {"linestyle": dashes, "linewidth": 1.2, "marker": marker, "markersize": 4},
    }
    return {"color": colour, **styles[series["style"]]}


def _draw_image(figure: Figure, axes: Axes, series: "_core.Series", label: str) -> None:
    x, y, values = np.array(series["rows"]).T
    columns, rows = np.unique(x), np.unique(y)
    image = axes.pcolormesh(columns, rows, values.reshape(len(rows), len(columns)), rasterized=True)
    figure.colorbar(image, ax=axes, label=_as_text(label))


def _set_axes(axes: Axes, panel: "_core.Panel") -> None:
    for name, axis in (("x", panel["x"]), ("y", panel["y"])):
        axes.set(
            **{f"{name}label": _as_text(axis["label"]), f"{name}scale": "log" if axis["logarithmic"] else "linear"}
        )
        if axis["range"]:
            axes.set(**{f"{name}lim": axis["range"]})
    if panel["equal_scales"]:
        axes.set_aspect("equal")
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)


def draw(described: "_core.Figure") -> Figure:
    columns = described["columns"]
    rows = -(-len(described["panels"]) // columns)
    figure = plt.figure(figsize=(4 + 4 * columns, 2.5 + 2.3 * rows), layout="constrained")
    figure.suptitle(_as_text(described["title"]))
    legend = {}
    for number, panel in enumerate(described["panels"], start=1):
        axes = figure.add_subplot(rows, columns, number)
        for series in panel["series"]:
            if not series["rows"]:
                continue
            if series["style"] == "image":
                _draw_image(figure, axes, series, panel["colour_label"])
                continue
            # An empty row breaks the line.
            x, y = np.array([row or [np.nan, np.nan] for row in series["rows"]]).T
            (line,) = axes.plot(x, y, **_line_style(series, described["palette"]))
            if series["title"]:
                legend[_as_text(series["title"])] = line
        _set_axes(axes, panel)
    if legend:
        figure.legend(legend.values(), legend.keys(), loc="outside right center", frameon=False)
    return figure
