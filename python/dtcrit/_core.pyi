from collections.abc import Callable
from typing import Any, TypedDict

from numpy.typing import NDArray

class Option(TypedDict):
    name: str
    placeholder: str
    help: str

class Rendered(TypedDict):
    json: str
    text: str
    html: str
    columns: list[str]
    rows: list[list[float | str | None]]

class Label(TypedDict):
    text: str
    has_formulas: bool

class Axis(TypedDict):
    label: Label
    logarithmic: bool
    range: tuple[float, float]
    ticks: list[tuple[float, str]]

class Series(TypedDict):
    title: Label
    style: str
    colour: int
    rows: list[list[float]]

class Panel(TypedDict):
    x: Axis
    y: Axis
    series: list[Series]
    equal_scales: bool
    colour_label: str
    title: str

class Figure(TypedDict):
    title: str
    panels: list[Panel]
    columns: int
    size: tuple[float, float]
    shade: str
    palette: list[str]

class InputFailure(Exception):
    """Its argument lists the message, the file and the line of each mistake."""

class SolverFailure(Exception): ...

class Session:
    def __init__(self) -> None: ...
    def use_solver(
        self, function: Callable[[str], tuple[str, str, list[str]]], takes_end_time: bool, takes_dx: bool
    ) -> None: ...
    def run(self, arguments: list[bytes], poll: Callable[[str], None]) -> int: ...
    def report(self) -> Rendered | None: ...
    def output(self) -> str: ...
    def take_warnings(self) -> list[str]: ...
    def array_names(self) -> list[str]: ...
    def arrays(self, name: str, poll: Callable[[str], None]) -> NDArray[Any] | list[NDArray[Any]]: ...
    def figure(self, poll: Callable[[str], None]) -> Figure | None: ...

def version() -> str: ...
def options_of(command: str) -> list[Option]: ...
def main(arguments: list[bytes]) -> int: ...
