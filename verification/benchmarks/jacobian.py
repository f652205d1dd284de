"""The time for a Jacobian of O'Hara-Rudy from Python, in dtcrit and in Myokit, at the states of one beat."""

import os
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

import dtcrit

ROOT = Path(__file__).resolve().parents[2]
PATH = ROOT / "lib/model/builtin/ohara-rudy-2011.mmt"

model = dtcrit.Model(PATH)
states = model.trajectory(tissue="cell").states
with tempfile.TemporaryDirectory() as folder:
    np.savez(Path(folder, "states.npz"), states=states, names=model.states)
    command = [sys.executable, ROOT / "verification/peers/myokit_jacobians.py", PATH, folder]
    subprocess.run(command, env={**os.environ, "PYTHONPATH": ROOT / "build-python/myokit-1.39"}, check=True)
    theirs = float(np.load(Path(folder, "myokit.npz"))["seconds"])
batch = min(timeit.repeat(lambda: model.jacobian(states), number=1, repeat=3))
singly = min(timeit.repeat(lambda: [model.jacobian(state) for state in states], number=1, repeat=3))
print(
    f"A Jacobian of O'Hara-Rudy from Python: {theirs / batch:.1f} times as fast as Myokit's for a batch of "
    f"{len(states)} ({1e6 * batch / len(states):.1f} against {1e6 * theirs / len(states):.0f} us each), and "
    f"{theirs / singly:.1f} times one by one"
)
