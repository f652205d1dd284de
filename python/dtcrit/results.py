"""The type of each command's result. `records` has the types of their parts."""

import numpy as np
from numpy.typing import NDArray

from . import records as r
from .result import Record, Result


class Analysis(Result, r.Spectrum):
    """Of `analyze` and `report`."""

    schemes: list[r.SchemeSteps]
    models: list[r.ModelSteps]
    """For several models, in place of the rest."""

    # Arrays, at the site where the model is stiffest:
    times: NDArray[np.float64]
    potentials: NDArray[np.float64]
    eigenvalues: NDArray[np.complex128]


class Check(Result, r.Spectrum, r.SafeStep):
    """The errors are those at `dt`."""

    verdict: str
    """"safe", "unsafe" or "unknown"."""
    safe: bool
    dt: float
    margin: float
    """The headroom: `dt_safe` over `dt`."""
    schemes: list[r.SchemeSteps]
    advice: list[str]
    tolerance: float
    accurate: bool | None
    invariant_error: float | None
    singularities: str | None
    spacing_error: float | None
    spacing_error_along: float | None
    spacing_error_across: float | None
    refinement: str | None
    largest_stimulus: float | None
    largest_stimulus_duration: float | None
    dt_sheet: float | None
    dt_slab: float | None
    trials: list[r.Trial]
    """For your own solver."""


class Explanation(Result, r.Solved):
    scheme: str
    dt_safe: float
    dt_theory: float | None
    limited_by: str
    modes: list[r.Mode]
    ladder: list[r.LadderStep]
    remedies: list[r.Remedy]
    rejected_remedies: list[Record]
    sensitivities: list[r.Sensitivity]
    scheme_sensitivities: list[r.Sensitivity]
    health: r.Health
    invariants: list[r.Invariant]
    against: r.Comparison | None
    open_questions: list[r.OpenQuestion]


class Bisection(Result, r.BisectedSpacing):
    by_dx: list[r.BisectedSpacing]
    """With `against_dx`."""


class Simulation(Result, r.Solved):
    scheme: str
    dt: float
    verdict: str
    failure: r.Failure | None
    l2: float | None
    h1: float | None
    activation_time: float | None
    velocity: float | None
    apd: float | None
    invariant_error: float | None
    steps: int
    seconds: float
    ns_per_node_step: float | None

    # Arrays:
    times: NDArray[np.float64]
    potentials: NDArray[np.float64]
    positions: NDArray[np.float64]
    activation_map: NDArray[np.float64]
    final_potentials: NDArray[np.float64]


class Convergence(Result, r.Solved):
    """`result["in"]` says what was halved."""

    schemes: list[r.SchemeOrders]
    reference: r.Reference


class Identification(Result, r.Solved, r.SafeStep, r.Observed):
    match: r.Candidate | None
    """None if no match is clear, and then `doubt` says why."""
    doubt: str | None
    candidates: list[r.Candidate]
    coarse_dt: float
    fine_dt: float
    dt_empirical_of_match: float | None
    trials: list[r.Trial]


class Recommendation(Result, r.Solved):
    recommendation: str | None
    schemes: list[r.RecommendedStep]
    """The cheapest first."""
    tolerance: float
    metric: str
    reference_error: float | None


class Regions(Result, r.Solved):
    schemes: list[r.StabilityRegion]
    boundaries: list[NDArray[np.complex128]]

    # With a model:
    dt: float
    points_inside: int
    points_outside: int
    spectrum_inside: NDArray[np.complex128]
    spectrum_outside: NDArray[np.complex128]
    wave_numbers: list[r.WaveNumbers]
    map: list[r.MapPoint]


class Sweep(Result):
    """Of `sweep` and `survey`."""

    cases: int
    failed: int
    without_wave: int
    without_step: int
    predicted: int
    schemes: list[r.SweptSteps]


class Verification(Result):
    """Of `verify` and `init`."""

    suite: str
    cases: list[r.Case]
    passed: int
    failed: int
    known_gaps: int
    kinds: Record

    # Of `init`:
    workflow: str
    revision: str


class Reproduction(Result):
    items: list[r.Item]


class Inspection(Result):
    model: str
    file: str
    potential: str
    potential_is_state: bool
    stimulus: str | None
    time_unit_ms: float
    voltage_unit_mV: float | None
    lambda_min_initial: float | None
    states: list[r.State]
    singularities: list[r.Singularity]
    assumptions: list[str]


class Models(Result):
    models: list[r.BuiltInModel]


class Schemes(Result):
    schemes: list[r.BuiltInScheme]
    simulators: list[r.Simulator]
