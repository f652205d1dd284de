"""How large a time-step can a heart tissue simulation take?

Each of dtcrit's commands is a function here, with its options as keywords:

    result = dtcrit.analyze("beeler-reuter", scheme="fe,rl-fe", dx="0.1mm")
    result.schemes[0].dt_safe
"""

from ._core import version as _version
from .commands import (
    analyze,
    bisect,
    check,
    converge,
    explain,
    identify,
    init,
    inspect,
    manual,
    models,
    recommend,
    regions,
    report,
    reproduce,
    schemes,
    simulate,
    survey,
    sweep,
    verify,
)
from .errors import DtcritError, DtcritWarning, InputError, SolverError
from .result import Record, Result

__version__ = _version()

__all__ = [
    "DtcritError",
    "DtcritWarning",
    "InputError",
    "Record",
    "Result",
    "SolverError",
    "analyze",
    "bisect",
    "check",
    "converge",
    "explain",
    "identify",
    "init",
    "inspect",
    "manual",
    "models",
    "recommend",
    "regions",
    "report",
    "reproduce",
    "schemes",
    "simulate",
    "survey",
    "sweep",
    "verify",
]
