"""Waits for the C++ side, and turns what it says into Python's errors, warnings and progress."""

import contextlib
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import TypeVar

from . import _core
from ._progress import ProgressLine
from .errors import DtcritWarning, InputError, OutputError, SolverError

Value = TypeVar("Value")
Poll = Callable[[str], None]


def _levels_to_caller() -> int:
    """So that a warning points at the user's own line."""
    frame, levels = sys._getframe(1), 1
    while frame.f_back is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, levels = frame.f_back, levels + 1
    return levels


def warn(message: str) -> None:
    warnings.warn(message, DtcritWarning, stacklevel=_levels_to_caller())


@contextlib.contextmanager
def own_errors(clean: Callable[[str], str] = str) -> Iterator[None]:
    """Raises what the C++ side throws as the package's errors. `clean` is applied to their texts."""
    try:
        yield
    except _core.InputFailure as failure:
        each = [
            (OutputError if is_of_output else InputError)(clean(text), clean(file) or None, line or None)
            for text, file, line, is_of_output in failure.args[0]
        ]
        if len(each) == 1:
            raise each[0] from None
        raise InputError("\n".join(map(str, each)), each[0].file, each[0].line, each) from None
    except _core.SolverFailure as failure:
        raise SolverError(clean(str(failure))) from None


class Call:
    """One use of a command. It outlives the command, so that arrays and the plot can be worked out when asked for."""

    def __init__(
        self, progress: bool | None, clean: Callable[[str], str], session: "_core.Session | None" = None
    ) -> None:
        self.session = session or _core.Session()
        self.clean = clean
        self._progress = progress

    def wait_for(self, work: Callable[[Poll], Value]) -> Value:
        line = ProgressLine(self._progress)

        def poll(activity: str) -> None:
            self._pass_on_warnings(line)
            line.update(activity)

        try:
            with own_errors(self.clean):
                value = work(poll)
        finally:
            line.clear()
        self._pass_on_warnings(line)
        return value

    def _pass_on_warnings(self, line: ProgressLine) -> None:
        for message in self.session.take_warnings():
            line.clear()
            warn(self.clean(message))
