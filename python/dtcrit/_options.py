"""Turns keywords into a command's flags. The C++ side checks the values, as it does for the command line."""

import difflib
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from keyword import iskeyword

from . import _core
from .errors import InputError


def keywords_of(command: str) -> dict[str, "_core.Option"]:
    """A name that Python reserves, as `in` is, gets a trailing underscore."""
    named = {option["name"].replace("-", "_"): option for option in _core.options_of(command)}
    return {name + "_" * iskeyword(name): option for name, option in named.items()}


def _given(taker: str, options: Mapping[str, object]) -> Iterator[tuple[str, str | None]]:
    """Each use of an option, with its text. A switch has none."""
    known = keywords_of(taker)
    for keyword, value in options.items():
        keyword += "_" * iskeyword(keyword)
        if keyword not in known:
            similar = difflib.get_close_matches(keyword, known, n=1)
            raise TypeError(f"{taker}() has no option '{keyword}'" + "".join(f"; did you mean '{s}'?" for s in similar))
        if value is not None:
            yield from ((known[keyword]["name"], text) for text in _texts(keyword, known[keyword], value))


def flags(command: str, options: Mapping[str, object]) -> list[str]:
    words = []
    for name, text in _given(command, options):
        if text is None:
            words.append(f"--{name}")
        else:
            # Apart from its flag, a value that starts with a dash would be taken for another flag.
            words += [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]
    return words


def pairs(taker: str, options: Mapping[str, object]) -> list[tuple[str, bytes]]:
    """As the library's objects take them."""
    return [(name, os.fsencode("true" if text is None else text)) for name, text in _given(taker, options)]


def _texts(keyword: str, option: "_core.Option", value: object) -> Sequence[str | None]:
    placeholder = option["placeholder"]
    if not placeholder:
        if value not in (True, False):
            raise TypeError(f"{keyword} is a switch: give True or False, not {value!r}")
        return [None] if value else []
    if "=" in placeholder:
        texts = _assignments(keyword, value, ":" if placeholder in ("NAME=RANGE", "A=LOW:HIGH") else ",")
    else:
        texts = [_text(keyword, value, ":" if placeholder == "X:Y:Z" else ",")]
    if texts == [""] and placeholder.endswith("|none"):
        texts = ["none"]
    if "" in texts:
        raise InputError(f"--{option['name']}: needs a value")
    return texts


def _assignments(keyword: str, value: object, separator: str) -> list[str]:
    """For an option that is repeated, once for each name."""
    if isinstance(value, str):
        return [value]
    if hasattr(value, "items"):
        return [f"{_text(keyword, name, ',')}={_text(keyword, part, separator)}" for name, part in value.items()]
    if isinstance(value, Iterable):
        return [_text(keyword, part, separator) for part in value]
    raise TypeError(f"{keyword} takes a dict of names and values, not {type(value).__name__}")


def _text(keyword: str, value: object, separator: str) -> str:
    """A list is joined by `separator`. A list within it is a point."""
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(int(value))
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return repr(float(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return separator.join(_text(keyword, part, ":") for part in value)
    raise TypeError(f"{keyword} takes text, a number or a list of them, not {type(value).__name__}")
