"""The types of what lies within results. Their attributes are the keys of the commands' JSON.

Numbers are in ms, cm and mV, and an error is a signed fraction. A key that a command did not write raises
AttributeError; `"key" in record` tells whether it is there.
"""

from .result import Record


class StimulusRegion(Record):
    kind: str
    profile: str
    centre: list[float]
    reach: float | list[float]


class Stimulus(Record):
    name: str
    source: str
    variable: str | None
    amplitude: float
    start: float
    duration: float
    shape: str
    beats: int
    period: float | None
    region: StimulusRegion


class Settings(Record):
    """The problem as it was solved, with every default filled in."""

    model: str
    potential: str
    set: Record
    preset: str | None
    tissue: str
    end_time: float
    from_time: float
    rest_time: float | None
    threshold: float | None
    stimulus: Stimulus
    other_stimuli: list[Stimulus]
    predict_only: bool
    accept_assumptions: bool
    simulator: str | None
    substeps: int | None
    gates_first: bool | None
    theta: float | None
    splitting_theta: float | None
    methods: list[str]
    gates: list[str]

    # In tissue:
    length: float
    dx: float
    nodes: int
    diffusion: float
    mass: str
    probes: list[float] | list[list[float]]
    mesh: str
    mesh_unit: float | None
    diffusion_across: float | None
    fibre: list[float] | None


class Place(Record):
    """A point of the trajectory, and the state that matters there."""

    state: str
    time: float
    position: float | None
    """None for a single cell."""
    potential: float


class Eigenvalue(Place):
    value: float
    """The most negative real part, in 1/ms."""


class Limit(Place):
    cause: str
    limited_by: str


class Element(Record):
    element: int
    share: float
    centre: list[float]


class Bound(Record):
    """No step above `dt` times `factor` is called safe."""

    name: str
    scenario: str | None
    dt: float
    factor: float


class Reading(Record):
    """The safe step in one way that an uncertain fact could be."""

    name: str
    dt_safe: float | None


class OpenQuestion(Record):
    what: str
    settled_by: str


class Scenario(Record):
    name: str
    evidence: str


class Confirmation(Record):
    survived: float | None
    failed: float | None
    margin: float | None
    erratic: bool
    runs: int
    situations: list[Scenario]


class Failure(Record):
    verdict: str
    kind: str
    state: str | None
    time: float
    position: float | list[float] | None
    value: float | None
    message: str


class Trial(Record):
    dt: float
    verdict: str
    why: str | None
    error: float | None
    seconds: float


class SafeStep(Record):
    """A step to use, what it rests on, and how wrong the wave is at it."""

    scheme: str
    dt_safe: float
    limited_by: str
    dt_predicted: float | None
    """From the theory alone."""
    evidence: str
    """"run", "window" or "predicted"."""
    situation: str | None
    """The scenario that binds."""
    dt_accurate: float | None
    """The largest safe step whose errors are within the tolerance."""
    velocity_error: float | None
    apd_error: float | None
    upstroke_error: float | None
    period_error: float | None
    bounds: list[Bound]
    readings: list[Reading]


class SchemeSteps(SafeStep):
    dt_theory: float | None
    """By linear stability. None where that sets no limit."""
    safe_limit: Limit
    theory_limit: Limit | None
    confirmation: Confirmation | None


class Observed(Record):
    dt_empirical: float
    """The largest step that passed, coming from below."""
    dt_failed: float | None
    failure: Failure | None
    runs: int


class BisectedSteps(SchemeSteps, Observed):
    # For your own solver:
    trials: list[Trial]
    theory_of: str | None
    dt: float


class RecommendedStep(SafeStep):
    dt: float | None
    error: float | None
    seconds: float | None
    bound_by: str
    confirmed: bool
    trials: list[Trial]


class SweptSteps(SafeStep):
    """The step that is safe for a whole population, and the case that sets it."""

    case: int
    model: str
    values: Record

    # In a survey:
    models: int
    unsafe: int
    safe_median: float | None
    safe_lowest: float | None
    lowest_model: str | None
    theory_median: float | None
    theory_highest: float | None


class Region(Record):
    """One of a set-up's."""

    name: str
    model: str
    diffusion: list[float]
    dt_safe: float
    schemes: list[SafeStep]


class Measures(Record):
    """An error or an order, in each measure."""

    l2: float | None
    h1: float | None
    velocity: float | None
    activation_time: float | None
    apd: float | None


class Level(Record):
    dt: float
    dx: float | None
    verdict: str
    error: Measures
    seconds: float
    transit_time: float | None
    velocity: float | None
    activation_time: float | None
    apd: float | None


class Reference(Record):
    dt: float
    error: Measures


class SchemeOrders(Record):
    scheme: str
    expected_order: int
    order: Measures
    levels: list[Level]


class Candidate(Record):
    schemes: list[str]
    mass: str
    gates_first: bool
    residual: float
    options: list[str]


class StabilityRegion(Record):
    scheme: str
    diffusion_number: float
    real_axis_limit: float | None
    imaginary_axis_limit: float | None
    points_outside: int


class WaveNumbers(Record):
    scheme: str
    time: float
    omega: list[float]
    growth_factor: list[float]
    exact: list[float]


class MapPoint(Record):
    scheme: str
    dx: float
    dt: float
    dt_theory: float | None
    intact: bool
    velocity_error: float | None


class Mode(Place):
    eigenvalue: float
    imaginary_part: float
    states: list[str]
    file: str
    line: int | None


class LadderStep(Record):
    dt_theory: float | None
    eigenvalue: float | None
    state: str | None
    states: list[str]


class Remedy(SafeStep):
    options: list[str]
    """The words of a command line."""
    gain: float
    velocity_change: float | None
    apd_change: float | None
    changes_model: bool
    equations: list[str]
    open_questions: list[OpenQuestion]
    warnings: list[str]


class Sensitivity(Record):
    parameter: str
    value: float
    """d ln|lambda| / d ln p"""
    confirmed: bool
    parameter_value: float
    spread: float | None


class Health(Record):
    conserved_sums: list[str]
    singularities: list[str]
    poles: list[str]
    jumps: list[str]
    negative_time_constants: list[str]
    drifts: list[str]


class Invariant(Record):
    states: list[str]
    weights: list[float]


class Change(Record):
    before: float | None
    after: float | None


class ModeChange(Change):
    state: str


class Comparison(Record):
    model: str
    dt_safe: Change
    dt_theory: Change
    velocity: Change
    apd: Change
    peak: Change
    start: Change
    modes: list[ModeChange]
    edits: list[str]


class State(Record):
    name: str
    role: str
    initial: float
    derivative: float | None
    exponential: bool


class Singularity(Record):
    variable: str
    where: str
    potential: float


class Case(Record):
    """One of a suite's."""

    name: str
    warnings: list[str]
    status: str
    model: str | None
    quantity: str
    kind: str | None
    pinned: float | str | None
    expected: float | str | None
    measured: float | str | None
    difference: float | None
    allowed: str | None
    source: str | None
    note: str | None
    cause: str | None
    solver: bool
    method: str | None
    seconds: float

    # When it is recorded:
    previous: float | str | None
    recorded: float | str | None


class Item(Record):
    """One of the paper's figures or tables."""

    name: str
    status: str
    command: str


class BuiltInModel(Record):
    name: str
    states: int
    gates: int
    description: str


class BuiltInScheme(Record):
    scheme: str
    order: int
    description: str
    citation: str


class Fact(Record):
    statement: str
    provenance: str
    source: str


class CellModelScheme(Record):
    model: str
    scheme: str
    gates_first: bool
    provenance: str


class Simulator(Record):
    name: str
    scheme: str
    mass: str
    gates_first: bool
    facts: list[Fact]
    exceptions: list[CellModelScheme]


class Solved(Record):
    """What every result says of the model that it solved."""

    model: str
    settings: Settings
    assumptions: list[str]
    fires: bool
    propagates: bool | None
    """None for a cell."""


class Spectrum(Solved):
    lambda_min: Eigenvalue
    """Of J."""
    lambda_min_rl: Eigenvalue
    """Of J without the rows of the gates."""
    lambda_min_diffusion: Eigenvalue | None
    """Of J + A_omega, for the fastest mode."""
    diffusion_eigenvalue: float | None
    crossover_dx: float | None
    limiting_elements: list[Element]
    open_questions: list[OpenQuestion]

    # For a set-up file or a simulator:
    setup: str
    regions: list[Region]
    stimuli: list[Stimulus]
    simulator_settings: str


class ModelSteps(Spectrum):
    """One of several models."""

    file: str
    warnings: list[str]
    error: str | None
    schemes: list[SchemeSteps]


class BisectedSpacing(Spectrum):
    schemes: list[BisectedSteps]
    criterion: str
    precision: float
    max_dt: float | None
