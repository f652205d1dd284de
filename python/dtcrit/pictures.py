"""The arrays behind a picture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _core


@dataclass(frozen=True)
class Series:
    """One curve, area, image or set of points. A row holds x, y and an image's value; NaN breaks a line."""

    title: str
    style: str
    points: NDArray[np.float64]


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    series: list[Series]


def points_of(series: "_core.Series") -> NDArray[np.float64]:
    return np.array([row or [np.nan, np.nan] for row in series["rows"]], dtype=float)


def panels_of(described: "_core.Figure") -> list[Panel]:
    return [
        Panel(
            panel["title"],
            panel["x"]["label"]["text"],
            panel["y"]["label"]["text"],
            [Series(series["title"]["text"], series["style"], points_of(series)) for series in panel["series"]],
        )
        for panel in described["panels"]
    ]
