"""The time for a node and a step in Myokit and Finitewave, beside ours: ten Tusscher 2006, Rush-Larsen, one core.

Each figure is the difference between a long and a short run, so compiling and setting up cancel. Ours is the whole
process, with its judging and its reference solution. Our speed varies through a beat, so it is taken over whole beats.
"""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import myokit
import numpy as np

from finitewave_models import add_pulse, sheet
from program import CORPUS, dtcrit, is_sound

MODEL = "ten-tusscher-2006"
DT, DX, DIFFUSIVITY = 0.02, 0.02, 0.001
CABLE_NODES, SHEET_SIDE = 1000, 100
PERIOD, LEAD = 1000, 20  # ms
REPETITIONS = 5


@dataclass
class Timing:
    """The fastest short and long runs of one simulator so far. Their lengths are in ms."""

    run: Callable[[int], None]
    nodes: int
    short: int
    long: int
    fastest: dict[int, float] = field(default_factory=dict)

    def repeat(self):
        for end_time in (self.short, self.long):
            start = time.perf_counter()
            self.run(end_time)
            self.fastest[end_time] = min(time.perf_counter() - start, self.fastest.get(end_time, math.inf))

    def nanoseconds(self):
        node_steps = self.nodes * (self.long - self.short) / DT
        return 1e9 * (self.fastest[self.long] - self.fastest[self.short]) / node_steps


def ours(nodes, beats, **tissue):
    """The timing of the whole process, and the list that gets the times of its steps alone."""
    options = {"scheme": "rl-fe", "dt": DT, "dx": DX, "mass": "lumped", "threads": 1, "stimulus_amplitude": 40}
    steps_alone = []

    def run(end_time):
        pacing = {"beats": math.ceil(end_time / PERIOD), "period": PERIOD} if end_time > PERIOD else {}
        result = dtcrit("simulate", MODEL, end_time=end_time, **options, **pacing, **tissue)
        assert result["verdict"] == "intact"
        if pacing:
            steps_alone.append(result["ns_per_node_step"])

    return Timing(run, nodes, LEAD, LEAD + beats * PERIOD), steps_alone


def myokit_simulation(nodes, rush_larsen):
    """Of Myokit's own file for this model. It finds no gates in ours, and would then run forward Euler."""
    if CORPUS is None:
        print("skipped: DTCRIT_CORPUS is not set", file=sys.stderr)
        sys.exit()
    model = myokit.load_model(CORPUS / "models/mmt/tentusscher-2006.mmt")
    protocol = myokit.pacing.blocktrain(PERIOD, duration=1, offset=1)
    simulation = myokit.Simulation1d(model, protocol, ncells=nodes, rl=rush_larsen)
    simulation.set_conductance(DIFFUSIVITY / DX**2)
    return simulation


def myokit_cable():
    simulation = myokit_simulation(CABLE_NODES, rush_larsen=True)
    simulation.set_step_size(DT)

    def run(end_time):
        simulation.reset()
        simulation.run(end_time, log=myokit.LOG_NONE)
        assert is_sound(np.array(simulation.state()))

    return run


def finitewave_sheet():
    model = sheet("TenTusscherPanfilov2006", SHEET_SIDE, DX, DIFFUSIVITY, DT, 0)
    add_pulse(model, 40, 1, 2, 0, 8)
    model.initialize()

    def run(duration):
        model.t_max = model.t + duration
        model.run(initialize=False, num_of_threads=1)

    return run


def compare(peer, peer_timing, own_timing, steps_alone):
    # They take turns, so that a busy spell on the machine does not fall on one alone.
    for _ in range(REPETITIONS):
        peer_timing.repeat()
        own_timing.repeat()
    nodes, theirs, whole, steps = (
        own_timing.nodes,
        peer_timing.nanoseconds(),
        own_timing.nanoseconds(),
        min(steps_alone),
    )
    print(
        f"{peer}, {nodes} nodes: {theirs / whole:.1f} times as fast ({whole:.1f} against {theirs:.0f} ns a node and "
        f"step); our steps alone {theirs / steps:.1f} times ({steps:.1f} ns)"
    )


if __name__ == "__main__":
    compare(
        "Myokit's cable",
        Timing(myokit_cable(), CABLE_NODES, 20, 100),
        *ours(CABLE_NODES, 3, length=(CABLE_NODES - 1) * DX),
    )
    side = f"{(SHEET_SIDE - 1) * DX:g}"
    compare(
        "Finitewave's sheet",
        Timing(finitewave_sheet(), SHEET_SIDE**2, 2, 10),
        *ours(SHEET_SIDE**2, 1, mesh=f"rectangle:{side}x{side}"),
    )
