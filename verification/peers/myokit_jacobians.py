"""usage: myokit_jacobians.py MODEL.mmt FOLDER

Writes Myokit's slopes and Jacobians at the folder's states.npz to its myokit.npz, with the least time that they took.
Both have the states in the order of the former's names.
It runs apart from the other peers, as it needs Myokit 1.39: the later releases have no JacobianCalculator.
"""

import sys
import timeit
from pathlib import Path

import myokit
import numpy as np

model, folder = myokit.load_model(sys.argv[1]), Path(sys.argv[2])
given = np.load(folder / "states.npz")
model.reorder_state([model.get(name) for name in given["names"].tolist()])
calculator = myokit.JacobianCalculator(model)
states = given["states"].tolist()
slopes, jacobians = zip(*map(calculator.calculate, states), strict=True)
seconds = min(timeit.repeat(lambda: [calculator.calculate(state) for state in states], number=1, repeat=3))
names = [state.qname() for state in model.states()]
np.savez(folder / "myokit.npz", names=names, slopes=slopes, jacobians=jacobians, seconds=seconds)
