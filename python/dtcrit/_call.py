"""Waits for the C++ side, and turns what it says into Python's errors, warnings and progress."""

import os
import sys
import warnings
from collections.abc import Callable
from typing import TypeVar

from . import _core
from ._progress import ProgressLine
from .errors import DtcritWarning, InputError, SolverError

Value = TypeVar("Value")
Poll = Callable[[str], None]


def _levels_to_caller() -> int:
    """So that a warning points at the user's own line."""
    frame, levels = sys._getframe(1), 1
    while frame.f_back is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, levels = frame.f_back, levels + 1
    return levels


class Call:
    """One use of a command. It outlives the command, so that arrays and the plot can be worked out when asked for."""

    def __init__(self, progress: bool | None, clean: Callable[[str], str]) -> None:
        self.session = _core.Session()
        self.clean = clean
        self._progress = progress

    def wait_for(self, work: Callable[[Poll], Value]) -> Value:
        line = ProgressLine(self._progress)

        def poll(activity: str) -> None:
            self._pass_on_warnings(line)
            line.update(activity)

        try:
            value = work(poll)
        except _core.InputFailure as failure:
            raise self._input_error(failure) from None
        except _core.SolverFailure as failure:
            raise SolverError(self.clean(str(failure))) from None
        finally:
            line.clear()
        self._pass_on_warnings(line)
        return value

    def _pass_on_warnings(self, line: ProgressLine) -> None:
        for message in self.session.take_warnings():
            line.clear()
            warnings.warn(self.clean(message), DtcritWarning, stacklevel=_levels_to_caller())

    def _input_error(self, failure: Exception) -> InputError:
        each = [
            InputError(self.clean(text), self.clean(file) or None, line or None) for text, file, line in failure.args[0]
        ]
        if len(each) == 1:
            return each[0]
        return InputError("\n".join(map(str, each)), each[0].file, each[0].line, each)
