"""One function for each command. Their keywords and help come from the command line's own table of options."""

import inspect as introspection
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from ._call import Call
from ._inputs import Stage
from ._options import flags, keywords_of
from ._solver import SolverFunction
from .result import Result

if TYPE_CHECKING:
    import gotranx.ode
    import myokit

Model: TypeAlias = "str | os.PathLike[str] | myokit.Model | tuple[Any, ...] | gotranx.ode.ODE"
Function = TypeVar("Function", bound=Callable[..., Any])


def _run(command: str, models: Sequence[Model], progress: bool | None, options: Mapping[str, Any]) -> tuple[Call, int]:
    stage = Stage()
    function = SolverFunction(options["solver"]) if callable(options.get("solver")) else None
    if function is not None:
        options = {**options, "solver": function.name}
    try:
        operands = [stage.model(model) for model in models]
        operands = [os.path.join(os.curdir, name) if name.startswith("-") else name for name in operands]
        words = flags(command, {keyword: stage.option(keyword, value) for keyword, value in options.items()})
        arguments = [os.fsencode(word) for word in (command, *operands, *words)]
        call = Call(progress, stage.hide)
        if function is not None:
            call.session.use_solver(function, function.takes("end_time"), function.takes("dx"))
        return call, call.wait_for(lambda poll: call.session.run(arguments, poll))
    finally:
        stage.close()


def _result(command: str, models: Sequence[Model], progress: bool | None, options: Mapping[str, Any]) -> Result:
    output = options.get("output")
    rows_file = Path(output) if output is not None and command in ("sweep", "survey") else None
    return Result(*_run(command, models, progress, options), rows_file)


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
def analyze(*models: Model, progress: bool | None = None, **options: Any) -> Result:
    """The safe and the theoretical step of each scheme, for a model or a set-up file.

    The arrays `times`, `potentials` and `eigenvalues` follow the stiffest site. Several models, or a folder, give a
    row each and no arrays.
    """
    return _result("analyze", models, progress, options)


@_with_options
def explain(model: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Why a model is stiff: its modes, the constants behind them, remedies that were tried, and its health."""
    return _result("explain", [model], progress, options)


@_with_options
def check(source: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Is the step `dt` safe for this model or set-up file, and how wrong is the wave at it?

    Its `verdict` is "safe", "unsafe" or "unknown". The result is false unless the step is safe, and within a
    `tolerance` that was given.
    """
    return _result("check", [source], progress, options)


@_with_options
def bisect(source: "Model | None" = None, /, *, progress: bool | None = None, **options: Any) -> Result:
    """The observed critical step, found by running each scheme, or your own `solver`.

    That is a command, or a function of `dt` that returns the times and the potentials at its probes.
    Without `against_dx`, plotting the result bisects again at half and a quarter of the spacing.
    """
    return _result("bisect", [] if source is None else [source], progress, options)


@_with_options
def simulate(source: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Runs one scheme with the step `dt`, and judges the run. The result is false if it diverged.

    The arrays are `times`, `potentials` (a column for each probe), and for each node `positions`, `activation_map` and
    `final_potentials`.
    """
    return _result("simulate", [source], progress, options)


@_with_options
def converge(source: "Model | None" = None, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Errors and observed orders as the step is halved, or with `in_="dx"` the spacing."""
    return _result("converge", [] if source is None else [source], progress, options)


@_with_options
def identify(source: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Which scheme and mass matrix your own `solver` runs. Its `match` is None if none is clear."""
    return _result("identify", [source], progress, options)


@_with_options
def recommend(source: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """The cheapest scheme and step for a given accuracy. Plotting the result makes more runs."""
    return _result("recommend", [source], progress, options)


@_with_options
def regions(source: "Model | None" = None, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Stability regions, alone or under a model's eigenvalues times `dt`.

    `boundaries` has a complex array for each entry of `schemes`, with NaN between its curves. With a model,
    `spectrum_inside` and `spectrum_outside` are the points dt * lambda.
    """
    return _result("regions", [] if source is None else [source], progress, options)


@_with_options
def report(source: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Writes one HTML page with the answer, plots and tables, and returns the analysis. Needs gnuplot."""
    return _result("report", [source], progress, options)


@_with_options
def sweep(*models: Model, progress: bool | None = None, **options: Any) -> Result:
    """Critical steps over a population of parameter values or models.

    `table` may be a DataFrame. The result is the summary, and its `to_frame()` has a row for each case.
    """
    return _result("sweep", models, progress, options)


@_with_options
def survey(*models: Model, progress: bool | None = None, **options: Any) -> Result:
    """Theoretical, safe and observed steps over folders of models. The result is false if a run fails at dt_safe."""
    return _result("survey", models, progress, options)


@_with_options
def init(source: "str | os.PathLike[str]", /, *, progress: bool | None = None, **options: Any) -> Result:
    """Writes a recorded suite.toml and a CI workflow for a model file into the current folder."""
    return _result("init", [source], progress, options)


@_with_options
def verify(suite: "str | os.PathLike[str] | None" = None, /, *, progress: bool | None = None, **options: Any) -> Result:
    """Checks a suite of expected values; by default, the paper's. The result is false if a case fails."""
    return _result("verify", [] if suite is None else [suite], progress, options)


@_with_options
def reproduce(*, progress: bool | None = None, **options: Any) -> Result:
    """Regenerates the paper's figures and tables in a folder. It takes hours unless `quick`, and needs gnuplot."""
    return _result("reproduce", [], progress, options)


@_with_options
def inspect(source: Model, /, *, progress: bool | None = None, **options: Any) -> Result:
    """How a model was read: its potential, stimulus, gates and initial state."""
    return _result("inspect", [source], progress, options)


@_with_options
def models(*, progress: bool | None = None, **options: Any) -> Result:
    """The built-in models."""
    return _result("models", [], progress, options)


@_with_options
def schemes(*, progress: bool | None = None, **options: Any) -> Result:
    """The schemes and the simulators."""
    return _result("schemes", [], progress, options)


def manual(kind: str, /) -> str:
    """The command's man page ("man") or its completion for bash ("bash")."""
    call, _ = _run("manual", [kind], False, {})
    return call.session.output()
