"""Runs dtcrit's problem with one of Finitewave's own cell models, on a strip that is one node wide.

dtcrit identify luo-rudy-1991 --stimulus-shape pulse --solver 'python finitewave_cable.py {problem} LuoRudy91'

Finitewave compiles for ten seconds in each process. For so few nodes, NUMBA_DISABLE_JIT=1 is quicker.
"""

import sys
from typing import Any

import finitewave
import numpy as np

from cable_problem import CableProblem, read_problem, write_rows


class Probes(finitewave.core.tracker.tracker.Tracker):  # type: ignore[misc]
    """The potential before each step. Finitewave's arrays have a border around the tissue."""

    def __init__(self, nodes: list[int]) -> None:
        super().__init__()
        self.nodes = np.array(nodes) + 1
        self.rows: list[Any] = []

    def initialize(self, model: Any) -> None:
        self.model = model

    def _track(self) -> None:
        self.rows.append(self.model.u[self.nodes, 1])


def solve(problem: CableProblem, cell_model: str) -> tuple[Any, Any]:
    model = getattr(finitewave, cell_model)()
    model.dt, model.dr, model.D_model = problem.dt, problem.dx, problem.diffusion
    model.t_max, model.prog_bar = problem.end_time, False
    model.cardiac_tissue = finitewave.CardiacTissue([problem.nodes + 2, 3])
    # Finitewave adds a pulse before a step, and dtcrit within it. Half a step keeps its edges off those of the steps.
    start, duration = problem.start + problem.dt / 2, problem.duration - problem.dt
    model.stim_sequence = finitewave.StimSequence()
    model.stim_sequence.add_stim(
        finitewave.StimCurrentCoord(start, problem.amplitude, duration, 1, problem.stimulated + 1, 1, 2)
    )
    probes = Probes(problem.probes)
    model.tracker_sequence = finitewave.TrackerSequence()
    model.tracker_sequence.add_tracker(probes)
    model.run(num_of_threads=1)
    return problem.dt * np.arange(len(probes.rows)), np.array(probes.rows).T


if __name__ == "__main__":
    write_rows(*solve(read_problem(sys.argv[1]), sys.argv[2]))
