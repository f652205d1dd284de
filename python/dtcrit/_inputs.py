"""Hands other packages' objects to dtcrit's readers, as the files that those packages would save.

None of these packages is imported for that: whoever holds one of their objects has done so already.
"""

import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from .errors import InputError

IN_MEMORY = "<memory>"


def is_a(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


class Stage:
    """A temporary folder for the files of one call."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()

    def hide(self, text: str) -> str:
        """The folder is gone by the time that anyone reads its name."""
        return text if self._folder is None else text.replace(self._folder.name, IN_MEMORY)

    def model(self, model: Any) -> str:
        if isinstance(model, str | bytes | os.PathLike):
            return os.fsdecode(model)
        if is_a(model, "myokit", "Model"):
            return self._myokit(model, None)
        if isinstance(model, tuple) and len(model) in (2, 3) and is_a(model[0], "myokit", "Model"):
            return self._myokit(model[0], model[1])
        if is_a(model, "gotranx.ode", "ODE"):
            path = self._path(model.name, ".ode")
            model.save(path)
            return str(path)
        raise TypeError(
            "a model is a dtcrit.Model, a path, a built-in model's name, a myokit.Model, the tuple that myokit.load "
            f"gives, or a gotranx ODE, not {type(model).__name__}"
        )

    def option(self, keyword: str, value: Any) -> object:
        if keyword == "mesh" and is_a(value, "meshio", "Mesh"):
            return self._mesh(value, "mesh")
        if keyword == "mesh" and isinstance(value, str | os.PathLike) and Path(value).suffix in (".xdmf", ".xmf"):
            return self._xdmf(Path(value))
        if keyword == "table" and is_a(value, "pandas", "DataFrame"):
            path = self._path("table", ".csv")
            # A named index labels the members. An unnamed one only counts them.
            value.to_csv(path, index=any(name is not None for name in value.index.names), na_rep="nan")
            return path
        return value

    def file(self, name: str, suffix: str, content: bytes) -> str:
        path = self._path(name, suffix)
        path.write_bytes(content)
        return str(path)

    def _path(self, name: str | None, suffix: str) -> Path:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="dtcrit-")
        stem = re.sub(r"[^\w.-]+", "_", name or "model", flags=re.ASCII)[:80]
        path, copies = Path(self._folder.name, stem + suffix), 1
        while path.exists():
            copies += 1
            path = path.with_name(f"{stem}-{copies}{suffix}")
        return path

    def _myokit(self, model: Any, protocol: Any) -> str:
        path = str(self._path(model.name(), ".mmt"))
        sys.modules["myokit"].save(path, model, protocol)
        return path

    def _mesh(self, mesh: Any, name: str) -> Path:
        import numpy as np

        def in_space(values: Any) -> Any:
            values = np.asarray(values)
            return (
                np.pad(values, ((0, 0), (0, 3 - values.shape[1])))
                if values.ndim == 2 and values.shape[1] < 3
                else values
            )

        def as_vectors(values: Any) -> Any:
            return in_space(values) if np.shape(values)[1:] == (2,) else values

        # A new mesh, because meshio's writer changes the one that it is given.
        copy = sys.modules["meshio"].Mesh(
            in_space(mesh.points),
            [(block.type, block.data) for block in mesh.cells],
            point_data={key: as_vectors(values) for key, values in mesh.point_data.items()},
            cell_data={key: [as_vectors(values) for values in blocks] for key, blocks in mesh.cell_data.items()},
        )
        path = self._path(name, ".vtu")
        copy.write(path, compression=None)
        return path

    def _xdmf(self, path: Path) -> Path:
        try:
            import meshio
        except ImportError:
            raise InputError(f"{path}: reading XDMF takes the packages meshio and h5py", str(path)) from None
        try:
            # meshio.read would end the process on a bad file.
            mesh = meshio.xdmf.read(path)
        except Exception as error:
            raise InputError(f"{path}: meshio cannot read it: {error}", str(path)) from error
        return self._mesh(mesh, path.stem)
