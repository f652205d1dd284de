"""The wait for dtcrit's answer, beside that for bisecting by hand in Myokit: ten Tusscher 2006 on a cable, one core.

By hand, one starts at a large step, halves it until a beat stays finite and reaches every cell, and then bisects to 1%.
Compiling counts on both sides, and the user's own time on neither. That tries one stimulus for one beat; dtcrit runs
all its scenarios.
"""

import math
import time

import myokit
import numpy as np

from program import is_sound, safe_step
from speed import MODEL, myokit_simulation

NODES = 51  # as on dtcrit's default cable
BEAT = 500  # ms
FIRST_STEP = 0.5  # ms


def passes(simulation, dt):
    simulation.reset()
    simulation.set_step_size(dt)
    try:
        log = simulation.run(BEAT, log=["membrane.V"], log_interval=1)
    except (myokit.SimulationError, ArithmeticError):
        return False
    potentials = np.array(list(log.values()))
    return is_sound(potentials) and bool(np.all(potentials.max(axis=1) > 0))


def by_hand(rush_larsen):
    """The largest step that passed, and the number of runs."""
    simulation = myokit_simulation(NODES, rush_larsen)
    passed, failed, runs = FIRST_STEP, math.inf, 1
    while not passes(simulation, passed):
        passed, failed, runs = passed / 2, passed, runs + 1
    while math.inf > failed > 1.01 * passed:
        middle = math.sqrt(passed * failed)
        passed, failed = (middle, failed) if passes(simulation, middle) else (passed, middle)
        runs += 1
    return passed, runs


if __name__ == "__main__":
    for scheme in ("fe", "rl-fe"):
        start = time.perf_counter()
        ours = safe_step(MODEL, scheme=scheme, threads=1)
        between = time.perf_counter()
        theirs, runs = by_hand(rush_larsen=scheme == "rl-fe")
        own_seconds, their_seconds = between - start, time.perf_counter() - between
        print(
            f"{scheme}: {their_seconds / own_seconds:.2g} times as fast as bisecting by hand in Myokit "
            f"({own_seconds:.1f} s for dt_safe = {ours} ms, against {their_seconds:.1f} s and {runs} runs for "
            f"{theirs:.4g} ms)"
        )
