"""What dtcrit raises, and what it warns with."""

from collections.abc import Sequence


class DtcritError(Exception):
    """The base of dtcrit's own errors. Any other error from it is a bug."""


class InputError(DtcritError, ValueError):
    """A mistake in a file or an option.

    `file` and `line` say where, and are None if that does not apply. When several mistakes were found at once,
    `errors` has each of them, and this error lies where the first does.
    """

    def __init__(
        self, message: str, file: str | None = None, line: int | None = None, errors: Sequence["InputError"] = ()
    ) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.errors = list(errors)


class OutputError(InputError):
    """A file could not be written, as on a full disk. What was there before is left as it was.

    Handlers of InputError catch it too, so put one for this first to tell the two apart.
    """


class SolverError(DtcritError, RuntimeError):
    """A computation on well-formed input that could not be completed, as for a model that blows up."""


class DtcritWarning(UserWarning):
    """Something was assumed, ignored or found doubtful. A result keeps these texts in `warnings`."""
