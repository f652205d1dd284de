"""Turns the arguments of one call into a command line, and lends the library the objects among them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from . import _core
from ._inputs import Stage
from ._options import flags
from .errors import InputError
from .model import Model
from .scheme import Scheme


def _shared(kind: str, each: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    """A command has one set of options, so it cannot give each of its models or schemes their own."""
    if any(flags(kind, options) != flags(kind, each[0]) for options in each):
        raise InputError(f"the {kind.lower()}s of one call must all have the same options; make a call for each")
    return each[0] if each else {}


class Arguments:
    def __init__(self, session: "_core.Session", stage: Stage) -> None:
        self._session = session
        self._stage = stage
        self._models: dict[str, Model | None] = {}
        self._model_options: list[Mapping[str, Any]] = []
        self._scheme_options: list[Mapping[str, Any]] = []
        self._hiders = [stage.hide]

    def words(self, command: str, models: Sequence[Any], options: Mapping[str, Any]) -> list[bytes]:
        operands = [self._model(model) for model in models]
        own = flags(command, {keyword: self._option(keyword, value) for keyword, value in options.items()})
        carried = {**_shared("Model", self._model_options), **_shared("Scheme", self._scheme_options)}
        return [os.fsencode(word) for word in (command, *operands, *flags(command, carried), *own)]

    def hide(self, text: str) -> str:
        for hide in self._hiders:
            text = hide(text)
        return text

    def _model(self, model: Any) -> str:
        held = model if isinstance(model, Model) else None
        name = self._stage.model(model) if held is None else held._path
        if name.startswith("-"):
            name = os.path.join(os.curdir, name)
        # Two readings of one file, as before and after an edit, need two names.
        reading = None if held is None or held._is_built_in else held
        while self._models.setdefault(name, reading) is not reading:
            name = os.path.join(os.path.dirname(name), os.curdir, os.path.basename(name))
        self._model_options.append({} if held is None else held._options)
        if held is not None:
            held._core.lend(self._session, os.fsencode(name))
            self._hiders.append(held._hide)
        return name

    def _scheme(self, scheme: Any) -> Any:
        if not isinstance(scheme, Scheme) and Scheme._takes_object(scheme):
            scheme = Scheme(scheme)
        self._scheme_options.append(scheme._options if isinstance(scheme, Scheme) else {})
        return scheme._word(self._stage) if isinstance(scheme, Scheme) else scheme

    def _option(self, keyword: str, value: Any) -> object:
        if value is None:
            return None
        if keyword == "against":
            return self._model(value)
        if keyword == "model" and isinstance(value, Mapping):
            if any(isinstance(model, Model) and model._options for model in value.values()):
                raise InputError("a Model for a set-up cannot have options; give them to the command, or in the set-up")
            return {name: self._model(model) for name, model in value.items()}
        if keyword == "scheme":
            return [self._scheme(scheme) for scheme in (value if isinstance(value, list | tuple) else [value])]
        return self._stage.option(keyword, value)
