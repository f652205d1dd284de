"""How large a time-step can a heart tissue simulation take?

Each of dtcrit's commands is a function here, with its options as keywords. Model and Scheme hold what they work on.

>>> import dtcrit
>>> model = dtcrit.Model("beeler-reuter")
>>> result = dtcrit.analyze(model, scheme=dtcrit.Scheme("fbe"))
>>> round(result.schemes[0].dt_theory, 4)
0.0244
"""

from . import records, results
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
from .errors import DtcritError, DtcritWarning, InputError, OutputError, SolverError
from .model import Model, Trajectory
from .result import Record, Result
from .scheme import Scheme

__version__ = _version()

__all__ = [
    "DtcritError",
    "DtcritWarning",
    "InputError",
    "Model",
    "OutputError",
    "Record",
    "Result",
    "Scheme",
    "SolverError",
    "Trajectory",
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
    "records",
    "regions",
    "report",
    "reproduce",
    "results",
    "schemes",
    "simulate",
    "survey",
    "sweep",
    "verify",
]
