"""What the examples share: dtcrit's {problem}, for a cable with one square pulse at its first nodes."""

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass
class CableProblem:
    """In ms, cm and mV."""

    dt: float
    end_time: float
    dx: float
    nodes: int
    diffusion: float
    model_file: str
    initial_state: dict[str, float]
    potential: str
    amplitude: float
    start: float
    duration: float
    stimulated: int  # so many nodes, from the first
    probes: list[int]


def read_problem(path: str, has_own_model: bool = False) -> CableProblem:
    """With a model of the solver's own, --set only brings dtcrit's copy into line with it."""
    problem = json.loads(Path(path).read_text())
    if problem["kind"] != "model" or problem["settings"]["tissue"] != "cable":
        sys.exit("this example runs a model on a cable")
    if problem["settings"]["set"] and not has_own_model:
        sys.exit("this example runs the model as it is, without --set")
    settings, (pulse, *others) = problem["settings"], problem["stimuli"]
    if others or pulse.get("shape") != "pulse" or pulse["beats"] > 1:
        sys.exit("this example applies one square pulse; give --stimulus-shape pulse")
    if any(node["node"] != index or node["weight"] != 1 for index, node in enumerate(pulse["nodes"])):
        sys.exit("this example stimulates the first nodes; give --stimulus-region box,0,X")
    return CableProblem(
        dt=problem["dt"],
        end_time=problem["end_time"],
        dx=problem["dx"],
        nodes=settings["nodes"],
        diffusion=settings["diffusion"],
        model_file=problem["model_file"],
        initial_state=problem["initial_state"],
        potential=settings["potential"],
        amplitude=pulse["amplitude"],
        start=pulse["start"],
        duration=pulse["duration"],
        stimulated=len(pulse["nodes"]),
        probes=problem["probe_nodes"],
    )


def write_rows(times: Iterable[float], columns: Iterable[Sequence[float]]) -> None:
    sys.stdout.writelines(",".join(repr(float(x)) for x in row) + "\n" for row in zip(times, *columns, strict=False))
