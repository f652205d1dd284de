"""Lets a Python function stand for a solver's command."""

import inspect
import io
import json
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from .errors import InputError


class SolverFunction:
    """Calls `function(dt)`, with those of `end_time`, `dx` and `problem` that it names as parameters."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.name = f"<function {getattr(function, '__name__', type(function).__name__)}>"
        try:
            self._parameters = list(inspect.signature(function).parameters.values())[1:]
        except ValueError:  # a compiled function may have no signature
            self._parameters = []

    def takes(self, name: str) -> bool:
        return any(parameter.name == "problem" or self._is_told(parameter, name) for parameter in self._parameters)

    @staticmethod
    def _is_told(parameter: inspect.Parameter, name: str) -> bool:
        return parameter.name == name and parameter.kind != parameter.POSITIONAL_ONLY

    def __call__(self, problem_text: str) -> tuple[str, str, list[str]]:
        """Returns its rows as text, why it failed, and its last lines. An exception is a failed run, as a crash is."""
        problem = json.loads(problem_text)
        known = {"end_time": problem["end_time"], "dx": problem["dx"], "problem": problem}
        keywords = {
            name: value
            for name, value in known.items()
            if value is not None and any(self._is_told(parameter, name) for parameter in self._parameters)
        }
        try:
            answer = self._function(problem["dt"], **keywords)
        except Exception as error:
            lines = [line.strip() for line in traceback.format_exc().splitlines() if line.strip(" ^~")]
            return "", f"it raises {type(error).__name__}", lines[-4:]
        return self._rows(answer), "", []

    def _rows(self, answer: Any) -> str:
        expected = "the solver must return the times, and the potentials with a row or a column for each time"
        try:
            times, potentials = (np.asarray(part, dtype=float) for part in answer)
        except (TypeError, ValueError) as error:
            raise InputError(f"{expected}: {error}") from None
        if times.ndim != 1 or potentials.ndim not in (1, 2) or len(times) not in potentials.shape:
            raise InputError(f"{expected}, but their shapes are {times.shape} and {potentials.shape}")
        columns = potentials if len(potentials) == len(times) else potentials.T
        text = io.StringIO()
        np.savetxt(text, np.column_stack([times, columns]), fmt="%.17g")
        return text.getvalue()
