"""What a command gives back."""

import copy
import functools
import io
import json
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from ._call import Call
from .errors import DtcritError
from .pictures import Panel, panels_of

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure
    import pandas


def _record_type(annotation: Any) -> "type[Record] | None":
    """The kind of record that stands within an annotation such as `list[Bound] | None`."""
    if inner := typing.get_args(annotation):
        return next(filter(None, map(_record_type, inner)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, Record) else None


@functools.cache
def _record_types(owner: type) -> "dict[str, type[Record] | None]":
    return {key: _record_type(annotation) for key, annotation in typing.get_type_hints(owner).items()}


def _wrapped(value: Any, kind: "type[Record]") -> Any:
    if isinstance(value, dict):
        return kind(value)
    return [_wrapped(item, kind) for item in value] if isinstance(value, list) else value


class Record:
    """An object of the command's JSON. Its keys are attributes, and items too."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._fields:
            raise AttributeError(f"there is no '{name}' here, only {', '.join(self._names())}")
        return self[name]

    def __getitem__(self, key: str) -> Any:
        owner: type = type(self)
        return _wrapped(self._fields[key], _record_types(owner).get(key) or Record)

    def __contains__(self, key: str) -> bool:
        return key in self._fields

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._names()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._fields == other._fields

    def __repr__(self) -> str:
        return f"{type(self).__name__}(" + ", ".join(f"{key}={self[key]!r}" for key in self._fields) + ")"

    def _names(self) -> list[str]:
        return list(self._fields)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints, as plain Python values."""
        return copy.deepcopy(self._fields)


class Result(Record):
    """The answer of one command.

    Its attributes are the keys of the command's JSON, and the command's NumPy arrays, which are worked out on first
    use. It is true if the command would exit with status 0, so `assert dtcrit.check(...)` fails for an unsafe step.
    """

    format: int
    version: str
    command: str
    """The command line that gives the same."""
    answer: str
    """The sentence with which the command opens."""
    warnings: list[str]

    def __init__(self, call: Call, exit_status: int, rows_file: Path | None = None) -> None:
        report = call.session.report()
        if report is None:
            raise DtcritError("the command gave no result")
        super().__init__(json.loads(call.clean(report["json"])))
        self.exit_status = exit_status
        self._call: Call | None = call
        self._text = call.clean(report["text"])
        self._html = call.clean(report["html"])
        self._columns = report["columns"]
        self._rows = [[call.clean(cell) if isinstance(cell, str) else cell for cell in row] for row in report["rows"]]
        self._cases_csv = call.clean(rows_file.read_text("utf-8") if rows_file else call.session.output())
        self._array_names = call.session.array_names()
        self._arrays: dict[str, Any] = {}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._array_names:
            return super().__getattr__(name)
        if name not in self._arrays:
            call = self._live_call()
            self._arrays[name] = call.wait_for(functools.partial(call.session.arrays, name))
        return self._arrays[name]

    def __bool__(self) -> bool:
        return self.exit_status == 0

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return self._html

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_call": None}

    def _names(self) -> list[str]:
        return [*self._fields, *self._array_names]

    def _live_call(self) -> Call:
        if self._call is None:
            raise DtcritError("a copied or unpickled result has only the arrays that were used before, and no plot")
        return self._call

    def to_frame(self) -> "pandas.DataFrame":
        """The command's table, with the columns of `--format csv`. A sweep gives a row for each case. Needs pandas."""
        import pandas

        if self._cases_csv:
            return pandas.read_csv(io.StringIO(self._cases_csv), float_precision="round_trip", dtype={"sweep": str})
        return pandas.DataFrame(self._rows, columns=self._columns)

    def _figure(self) -> "_core.Figure":
        call = self._live_call()
        figure = call.wait_for(call.session.figure)
        if figure is None:
            raise DtcritError("this result has no plot; only a command that takes --plot has one, for one model")
        return figure

    def plot(
        self, ax: "matplotlib.axes.Axes | Iterable[matplotlib.axes.Axes] | None" = None
    ) -> "matplotlib.figure.Figure":
        """Draws what the command's `--plot` does, and returns the figure. Needs matplotlib, and not gnuplot.

        `ax` is where to draw instead of in a new figure: axes for each panel.
        """
        from ._plot import draw, draw_into

        return draw(self._figure()) if ax is None else draw_into(self._figure(), ax)

    def plot_data(self) -> list[Panel]:
        """The arrays that `plot` draws, panel by panel."""
        return panels_of(self._figure())
