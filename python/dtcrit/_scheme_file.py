"""Writes a dict or a NodePy method as a scheme's file, so that one reader checks them all."""

import json
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ._inputs import is_a
from .errors import InputError


def is_from_nodepy(method: object) -> bool:
    return is_a(method, "nodepy.general_linear_method", "GeneralLinearMethod")


def keys_of_nodepy(method: Any) -> dict[str, Any]:
    keys: dict[str, Any] = {"name": method.name}
    if is_a(method, "nodepy.runge_kutta_method", "RungeKuttaMethod"):
        return {**keys, "order": method.order(tol=1e-10), "explicit": {"a": method.A, "b": method.b}}
    if is_a(method, "nodepy.linear_multistep_method", "LinearMultistepMethod"):
        explicit = implicit = method.beta
    elif is_a(method, "nodepy.linear_multistep_method", "AdditiveLinearMultistepMethod"):
        explicit, implicit = method.gamma, method.beta
    else:
        raise TypeError(
            f"of NodePy's methods, dtcrit takes Runge-Kutta and multistep ones, not {type(method).__name__}"
        )
    if explicit[-1] != 0:
        raise InputError(f"{method.name} is implicit, and a scheme must take the cells explicitly")
    # NodePy lists the oldest step first.
    weights = {"alpha": method.alpha[::-1], "explicit": explicit[::-1], "implicit": implicit[::-1]}
    return {**keys, "order": method.order(), "multistep": weights}


def toml_text(keys: Mapping[str, Any]) -> str:
    keys = {"format": 1, **keys}
    lines = [_entry(key, value) for key, value in keys.items() if not isinstance(value, Mapping)]
    for heading, table in keys.items():
        if isinstance(table, Mapping):
            lines += [f"[{_value(str(heading))}]", *(_entry(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"


def _entry(key: object, value: Any) -> str:
    return f"{_value(str(key))} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return "[" + ", ".join(map(_value, value)) + "]"
    try:
        return repr(float(value))
    except TypeError:
        raise TypeError(f"a scheme's keys hold text, numbers and lists of them, not {type(value).__name__}") from None
