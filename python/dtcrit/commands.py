"""One function for each command. Their keywords and help come from the command line's own table of options."""

import inspect as introspection
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from . import _core, results
from . import model as _model
from ._arguments import Arguments
from ._call import Call
from ._inputs import Stage
from ._options import keywords_of
from ._solver import SolverFunction
from .result import Result

if TYPE_CHECKING:
    import gotranx.ode
    import myokit

Model: TypeAlias = "_model.Model | str | os.PathLike[str] | myokit.Model | tuple[Any, ...] | gotranx.ode.ODE"
Kind = TypeVar("Kind", bound=Result)
Function = TypeVar("Function", bound=Callable[..., Any])


def _run(command: str, models: Sequence[Model], progress: bool | None, options: Mapping[str, Any]) -> tuple[Call, int]:
    stage = Stage()
    function = SolverFunction(options["solver"]) if callable(options.get("solver")) else None
    if function is not None:
        options = {**options, "solver": function.name}
    try:
        session = _core.Session()
        given = Arguments(session, stage)
        arguments = given.words(command, models, options)
        call = Call(progress, given.hide, session)
        if function is not None:
            call.session.use_solver(function, function.takes("end_time"), function.takes("dx"))
        return call, call.wait_for(lambda poll: call.session.run(arguments, poll))
    finally:
        stage.close()


def _result(
    kind: type[Kind], command: str, models: Sequence[Model], progress: bool | None, options: Mapping[str, Any]
) -> Kind:
    output = options.get("output")
    rows_file = Path(output) if output is not None and command in ("sweep", "survey") else None
    return kind(*_run(command, models, progress, options), rows_file)


def _with_options(function: Function) -> Function:
    """Lists the command's options in the function's signature and help."""
    keywords = keywords_of(function.__name__)
    signature = introspection.signature(function)
    named = list(signature.parameters.values())[:-1]
    added = [
        introspection.Parameter(keyword, introspection.Parameter.KEYWORD_ONLY, default=None) for keyword in keywords
    ]
    function.__signature__ = signature.replace(parameters=named + added)  # type: ignore[attr-defined]
    lines = [
        f"    {name} ({option['placeholder'] or 'True|False'}): {option['help']}" for name, option in keywords.items()
    ]
    lines.append("    progress (True|False): Show what a long call is doing (in a terminal or a notebook)")
    function.__doc__ = introspection.cleandoc(function.__doc__ or "") + "\n\nKeywords:\n" + "\n".join(lines)
    return function


@_with_options
def analyze(*models: Model, progress: bool | None = None, **options: Any) -> results.Analysis:
    """The safe and the theoretical step of each scheme, for a model or a set-up file.

    The arrays `times`, `potentials` and `eigenvalues` follow the stiffest site. Several models, or a folder, give a
    row each and no arrays.
    """
    return _result(results.Analysis, "analyze", models, progress, options)


@_with_options
def explain(model: Model, /, *, progress: bool | None = None, **options: Any) -> results.Explanation:
    """Why a model is stiff: its modes, the constants behind them, remedies that were tried, and its health."""
    return _result(results.Explanation, "explain", [model], progress, options)


@_with_options
def check(source: Model, /, *, progress: bool | None = None, **options: Any) -> results.Check:
    """Is the step `dt` safe for this model or set-up file, and how wrong is the wave at it?

    Its `verdict` is "safe", "unsafe" or "unknown". The result is false unless the step is safe, and within a
    `tolerance` that was given.
    """
    return _result(results.Check, "check", [source], progress, options)


@_with_options
def bisect(source: "Model | None" = None, /, *, progress: bool | None = None, **options: Any) -> results.Bisection:
    """The observed critical step, found by running each scheme, or your own `solver`.

    That is a command, or a function of `dt` that returns the times and the potentials at its probes.
    Without `against_dx`, plotting the result bisects again at half and a quarter of the spacing.
    """
    return _result(results.Bisection, "bisect", [] if source is None else [source], progress, options)


@_with_options
def simulate(source: Model, /, *, progress: bool | None = None, **options: Any) -> results.Simulation:
    """Runs one scheme with the step `dt`, and judges the run. The result is false if it diverged.

    The arrays are `times`, `potentials` (a column for each probe), and for each node `positions`, `activation_map` and
    `final_potentials`.
    """
    return _result(results.Simulation, "simulate", [source], progress, options)


@_with_options
def converge(source: "Model | None" = None, /, *, progress: bool | None = None, **options: Any) -> results.Convergence:
    """Errors and observed orders as the step is halved, or with `in_="dx"` the spacing."""
    return _result(results.Convergence, "converge", [] if source is None else [source], progress, options)


@_with_options
def identify(source: Model, /, *, progress: bool | None = None, **options: Any) -> results.Identification:
    """Which scheme and mass matrix your own `solver` runs. Its `match` is None if none is clear."""
    return _result(results.Identification, "identify", [source], progress, options)


@_with_options
def recommend(source: Model, /, *, progress: bool | None = None, **options: Any) -> results.Recommendation:
    """The cheapest scheme and step for a given accuracy. Plotting the result makes more runs."""
    return _result(results.Recommendation, "recommend", [source], progress, options)


@_with_options
def regions(source: "Model | None" = None, /, *, progress: bool | None = None, **options: Any) -> results.Regions:
    """Stability regions, alone or under a model's eigenvalues times `dt`.

    `boundaries` has a complex array for each entry of `schemes`, with NaN between its curves. With a model,
    `spectrum_inside` and `spectrum_outside` are the points dt * lambda.
    """
    return _result(results.Regions, "regions", [] if source is None else [source], progress, options)


@_with_options
def report(source: Model, /, *, progress: bool | None = None, **options: Any) -> results.Analysis:
    """Writes one HTML page with the answer, plots and tables, and returns the analysis. Needs gnuplot."""
    return _result(results.Analysis, "report", [source], progress, options)


@_with_options
def sweep(*models: Model, progress: bool | None = None, **options: Any) -> results.Sweep:
    """Critical steps over a population of parameter values or models.

    `table` may be a DataFrame. The result is the summary, and its `to_frame()` has a row for each case.
    """
    return _result(results.Sweep, "sweep", models, progress, options)


@_with_options
def survey(*models: Model, progress: bool | None = None, **options: Any) -> results.Sweep:
    """Theoretical, safe and observed steps over folders of models. The result is false if a run fails at dt_safe."""
    return _result(results.Sweep, "survey", models, progress, options)


@_with_options
def init(
    source: "_model.Model | str | os.PathLike[str]", /, *, progress: bool | None = None, **options: Any
) -> results.Verification:
    """Writes a recorded suite.toml and a CI workflow for a model file into the current folder."""
    if isinstance(source, _model.Model):
        source._require_unchanged_file("a suite names a model's file")
    return _result(results.Verification, "init", [source], progress, options)


@_with_options
def verify(
    suite: "str | os.PathLike[str] | None" = None, /, *, progress: bool | None = None, **options: Any
) -> results.Verification:
    """Checks a suite of expected values; by default, the paper's. The result is false if a case fails."""
    return _result(results.Verification, "verify", [] if suite is None else [suite], progress, options)


@_with_options
def reproduce(*, progress: bool | None = None, **options: Any) -> results.Reproduction:
    """Regenerates the paper's figures and tables in a folder. It takes hours unless `quick`, and needs gnuplot."""
    return _result(results.Reproduction, "reproduce", [], progress, options)


@_with_options
def inspect(source: Model, /, *, progress: bool | None = None, **options: Any) -> results.Inspection:
    """How a model was read: its potential, stimulus, gates and initial state."""
    return _result(results.Inspection, "inspect", [source], progress, options)


@_with_options
def models(*, progress: bool | None = None, **options: Any) -> results.Models:
    """The built-in models."""
    return _result(results.Models, "models", [], progress, options)


@_with_options
def schemes(*, progress: bool | None = None, **options: Any) -> results.Schemes:
    """The schemes and the simulators."""
    return _result(results.Schemes, "schemes", [], progress, options)


def manual(kind: str, /) -> str:
    """The command's man page ("man") or its completion for bash ("bash")."""
    call, _ = _run("manual", [kind], False, {})
    return call.session.output()
