"""An ionic model to hold, and its solution."""

import copy
import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._call import Call, own_errors, warn
from ._inputs import Stage
from ._options import pairs
from .errors import InputError

Reals = NDArray[np.float64]


def real_array(values: ArrayLike) -> Reals:
    if np.iscomplexobj(values):
        raise TypeError("states and times are real numbers")
    return np.asarray(values, dtype=np.float64)


class Trajectory:
    """The reference solution at one place. `Model.trajectory` gives it for the place where the model is stiffest.

    >>> beat = Model("beeler-reuter").trajectory(tissue="cell")
    >>> beat.states.shape == beat.eigenvalues.shape == (len(beat.times), 8)
    True
    >>> round(float(beat.eigenvalues.real.min()))
    -82
    """

    def __init__(self, core: "_core.Trajectory", call: Call) -> None:
        self._core = core
        self._call = call

    @functools.cached_property
    def times(self) -> Reals:
        """In ms, as the solver chose them. A time appears twice where a stimulus switches."""
        return self._core.times()

    @functools.cached_property
    def states(self) -> Reals:
        """A row for each time, and a column for each of the model's states."""
        return self._core.states().reshape(len(self.times), -1)

    @functools.cached_property
    def eigenvalues(self) -> NDArray[np.complex128]:
        """Those of the Jacobian, in 1/ms. A row for each time, with the leftmost first."""
        flat = self._call.wait_for(functools.partial(self._core.eigenvalues, self._call.session))
        return flat.reshape(len(self.times), -1)

    @functools.cached_property
    def diffusion(self) -> float:
        """The entry of A_omega for the grid's fastest mode, in 1/ms: -4 D / dx^2 on a cable, and 0 for a cell."""
        return self._call.wait_for(functools.partial(self._core.diffusion, self._call.session))

    @property
    def position(self) -> float:
        """Along the cable, in cm. For a mesh, that is the cable which stands for it."""
        return self._core.position()

    @property
    def sites(self) -> list["Trajectory"]:
        """The same solution at every place where it was kept, this one included. A cell has one."""
        return [Trajectory(site, self._call) for site in self._core.sites()]

    @property
    def warnings(self) -> list[str]:
        """What was assumed or ignored, and whether the model failed to fire."""
        return [self._call.clean(text) for text in self._core.warnings()]

    def __repr__(self) -> str:
        return f"<dtcrit.Trajectory: {len(self.times)} times up to {self.times[-1]:g} ms, at {self.position:g} cm>"


class Model:
    """An ionic model, dy/dt = f(y, t), that is read and compiled once. Every command takes it.

    `source` is a path, a built-in model's name, a myokit.Model or a gotranx ODE. Later changes to that do not reach
    the model. The keywords say what the model is, and hold wherever it is used: `set`, `potential`, `stimulus`,
    `gates`, `steady_state`, `min_tau` and `strict`.

    Time is in ms and the potential in mV, whatever the file uses. The other states keep the file's units.

    >>> model = Model("mitchell-schaeffer", set={"tau_in": 0.25})
    >>> len(model.states), model.parameters["cell.tau_in"]
    (2, 0.25)
    >>> model.jacobian(model.initial_state).shape
    (2, 2)
    >>> model.rhs(np.zeros((5, 2))).shape
    (5, 2)
    """

    def __init__(self, source: Any, /, **options: Any) -> None:
        stage = Stage()
        try:
            self._path = stage.model(source)
            with own_errors(stage.hide):
                self._core = _core.Model(os.fsencode(self._path), pairs("Model", options))
        finally:
            stage.close()
        self._hide = stage.hide
        self._options = copy.deepcopy(options)
        self._is_built_in = _core.is_builtin_model(os.fsencode(self._path))
        self._whole_path = self._path if self._is_built_in else os.path.abspath(self._path)
        for message in self.warnings:
            warn(message)

    @property
    def name(self) -> str:
        return self._core.name()

    @property
    def warnings(self) -> list[str]:
        """What was doubtful in the file, or passed over."""
        return [self._hide(text) for text in self._core.warnings()]

    @functools.cached_property
    def _states(self) -> tuple[str, ...]:
        return tuple(self._core.states())

    @property
    def states(self) -> list[str]:
        """Their full names. This is their order in every array, and it need not be the file's or Myokit's."""
        return list(self._states)

    @property
    def potential(self) -> int:
        """The index of the potential among the states."""
        return self._core.potential()

    @property
    def gates(self) -> list[int]:
        """The indices of the states that Rush-Larsen treats exponentially."""
        return self._core.gates()

    @property
    def initial_state(self) -> Reals:
        return np.array(self._core.initial_state())

    @property
    def parameters(self) -> Mapping[str, float]:
        """The constants that the equations use, in the file's units. To change one, make a Model with `set`."""
        return MappingProxyType(dict(self._core.parameters()))

    def rhs(self, y: ArrayLike, t: ArrayLike = 0) -> Reals:
        """dy/dt with no stimulus, in the shape of `y`. Outside the model's domain it has NaNs.

        The last axis of `y` runs over the states, so it may hold many. `t` is one time, or one for each of those.
        """
        return self._evaluate(self._core.rhs, y, t, 1)

    def jacobian(self, y: ArrayLike, t: ArrayLike = 0) -> Reals:
        """The exact Jacobian of `rhs`, with df_i/dy_j at [..., i, j]."""
        return self._evaluate(self._core.jacobian, y, t, 2)

    def trajectory(self, *, progress: bool | None = None, **options: Any) -> Trajectory:
        """Solves the model accurately: on a cable, or with `tissue="cell"` alone.

        The keywords are those by which `analyze` is given the tissue and the stimulus.
        """
        stage = Stage()
        call = Call(progress, lambda text: self._hide(stage.hide(text)))
        try:
            given = pairs("trajectory", {keyword: stage.option(keyword, value) for keyword, value in options.items()})
            solved = Trajectory(call.wait_for(functools.partial(self._core.trajectory, given, call.session)), call)
        finally:
            stage.close()
        for message in solved.warnings:
            warn(message)
        return solved

    def _require_unchanged_file(self, reason: str) -> None:
        path = Path(self._path)
        if not self._is_built_in and not (path.is_file() and path.read_bytes() in self._core.contents()):
            raise InputError(f"{self._hide(self._path)}: {reason}, and no file holds this Model now")

    def _checked(self, y: ArrayLike) -> Reals:
        states = real_array(y)
        if states.shape[-1:] != (len(self._states),):
            raise InputError(f"y has the shape {states.shape}, but its last axis must hold {len(self._states)} states")
        return states

    def _evaluate(
        self, function: Callable[[Reals, Reals, Reals], None], y: ArrayLike, t: ArrayLike, axes: int
    ) -> Reals:
        states, times = self._checked(y), real_array(t)
        if times.shape != () and times.shape != states.shape[:-1]:
            raise InputError(f"t has the shape {times.shape}, and must be a number or have {states.shape[:-1]}")
        out = np.empty(states.shape[:-1] + states.shape[-1:] * axes)
        function(states.ravel(), np.full(states.shape[:-1], times).ravel(), out.reshape(-1))
        return out

    def __repr__(self) -> str:
        return f"<dtcrit.Model {self.name}: {len(self._states)} states, from {self._hide(self._path)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        was_in_memory = self._hide(self._path) != self._path
        return _restored, (self._whole_path, was_in_memory, self._core.contents(), self._options)


def _restored(path: str, was_in_memory: bool, contents: list[bytes], options: dict[str, Any]) -> Model:
    if was_in_memory:
        stage = Stage()
        try:
            model = Model(stage.file(Path(path).stem, Path(path).suffix, contents[0]), **options)
        finally:
            stage.close()
        model._hide = stage.hide
        return model
    model = Model(path, **options)
    if sorted(model._core.contents()) != sorted(contents):
        raise InputError(f"{path}: has changed since the pickled Model was read from it", path)
    return model
