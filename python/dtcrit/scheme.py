"""A time-stepping scheme to hold."""

import copy
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._call import own_errors
from ._inputs import Stage
from ._options import pairs
from ._scheme_file import is_from_nodepy, keys_of_nodepy, toml_text
from .errors import InputError
from .model import Model, Reals


class Scheme:
    """A time-stepping scheme. Every command takes it as `scheme`, alone or in a list.

    `source` is a name that `dtcrit.schemes()` lists, a .toml file, a dict with such a file's keys, or a NodePy method.
    The keywords say how it steps, and hold wherever it is used: `substeps`, `gates_first`, `adaptive_substeps`,
    `theta`, `splitting_theta`, `method` and `clamp`.

    >>> round(Scheme("sbdf2").real_axis_limit, 4)
    1.3333
    >>> heun = Scheme({"name": "heun", "order": 2, "explicit": {"a": [[0, 0], [1, 0]], "b": ["1/2", "1/2"]}})
    >>> heun.growth([-1, -2, -3]).tolist()
    [0.5, 1.0, 2.5]
    """

    def __init__(self, source: Any, /, **options: Any) -> None:
        stage = Stage()
        try:
            if self._takes_object(source):
                keys = source if isinstance(source, Mapping) else keys_of_nodepy(source)
                self._path = stage.file(str(keys.get("name", "scheme")), ".toml", toml_text(keys).encode())
            elif isinstance(source, str | bytes | os.PathLike):
                self._path = os.fsdecode(source)
            else:
                raise TypeError(f"a scheme is a name, a path, a dict or a NodePy method, not {type(source).__name__}")
            with own_errors(stage.hide):
                self._core = _core.Scheme(os.fsencode(self._path), pairs("Scheme", options))
        finally:
            stage.close()
        self._hide = stage.hide
        self._options = copy.deepcopy(options)

    @property
    def name(self) -> str:
        return self._core.name()

    @property
    def description(self) -> str:
        return self._hide(self._core.description())

    @property
    def order(self) -> int:
        return self._core.order()

    @property
    def real_axis_limit(self) -> float | None:
        """How far the stability region reaches along the negative real axis. None if it holds all of it."""
        return self._core.real_axis_limit()

    @property
    def imaginary_axis_limit(self) -> float | None:
        """Likewise along the imaginary axis. It is 0 if every undamped oscillation grows."""
        return self._core.imaginary_axis_limit()

    def growth(self, z: ArrayLike) -> Reals:
        """The spectral radius of one step on dy/dt = lambda y, for each z = dt lambda. It is stable up to 1.

        Lambda is taken as a reaction that is no gate's, in a state that `method` does not name.
        """
        points = np.asarray(z, dtype=np.complex128)
        with own_errors():
            growths: Reals = self._core.growth(points.ravel()).reshape(points.shape)[()]
        return growths

    def amplification(self, model: Model, y: ArrayLike, dt: float, diffusion: float = 0) -> Reals:
        """The matrix R by which a step of `dt` ms multiplies a small error, with the Jacobian frozen at `y`.

        `diffusion` is the potential's entry of A_omega, in 1/ms. Diffusion only damps, so its sign is ignored.
        R acts on all that the scheme remembers, with the state first. If `y` holds many states, each gets a matrix.

        >>> model = Model("mitchell-schaeffer")
        >>> y = model.initial_state
        >>> np.allclose(Scheme("fe").amplification(model, y, 0.1), np.eye(2) + 0.1 * model.jacobian(y))
        True
        >>> Scheme("sbdf2").amplification(model, y, 0.1, diffusion=-5).shape
        (4, 4)
        """
        if not isinstance(model, Model):
            raise TypeError(f"amplification takes a dtcrit.Model, not {type(model).__name__}")
        states = model._checked(y)
        if states.size == 0:
            raise InputError("y holds no state")
        rows = np.ascontiguousarray(states.reshape(-1, states.shape[-1]))
        with own_errors(model._hide):
            flat = [self._core.amplification(model._core, row, dt, diffusion) for row in rows]
        size = math.isqrt(len(flat[0]))
        return np.reshape(flat, (*states.shape[:-1], size, size))

    @staticmethod
    def _takes_object(source: object) -> bool:
        return isinstance(source, Mapping) or is_from_nodepy(source)

    def _word(self, stage: Stage) -> str:
        """What stands for it on a command line: its name, its file if that is as it was, or else a copy."""
        definition = self._core.definition().encode()
        if not definition:
            return self.name
        if "," not in self._path and os.path.isfile(self._path) and Path(self._path).read_bytes() == definition:
            return self._path
        return stage.file(self.name, ".toml", definition)

    def __repr__(self) -> str:
        return f"<dtcrit.Scheme {self.name}: {self.description}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.name, self._core.definition(), self._options)


def _restored(name: str, definition: str, options: dict[str, Any]) -> Scheme:
    stage = Stage()
    try:
        scheme = Scheme(stage.file(name, ".toml", definition.encode()) if definition else name, **options)
    finally:
        stage.close()
    scheme._hide = stage.hide
    return scheme
