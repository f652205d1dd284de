"""Runs dtcrit's problem in fenicsx-beat, with a cell scheme that gotranx generates.

dtcrit identify model.ode --stimulus-shape pulse --solver 'python fenicsx_beat_cable.py {problem} explicit_euler'
"""

import hashlib
import logging
import sys
from pathlib import Path
from typing import Any

import beat
import dolfinx
import numpy as np
import ufl
from mpi4py import MPI

from cable_problem import read_problem, write_rows


def cell_code(model_file: str, scheme: str) -> dict[str, Any]:
    """Generating it takes longer than a run, so it is kept in the working folder."""
    digest = hashlib.sha256(Path(model_file).read_bytes()).hexdigest()[:12]
    path = Path(f"{scheme}_{digest}.py")
    if not path.exists():
        import gotranx

        ode = gotranx.load_ode(model_file)
        path.write_text(gotranx.cli.gotran2py.get_code(ode, scheme=[gotranx.schemes.Scheme[scheme]]))
    code: dict[str, Any] = {}
    exec(path.read_text(), code)
    return code


logging.disable(logging.WARNING)
problem, scheme = read_problem(sys.argv[1]), sys.argv[2]
cell = cell_code(problem.model_file, scheme)
# Each further argument names a parameter that is set to 0, to turn off the file's own stimulus.
parameters = cell["init_parameter_values"](**dict.fromkeys(sys.argv[3:], 0))

mesh = dolfinx.mesh.create_interval(MPI.COMM_SELF, problem.nodes - 1, [0, (problem.nodes - 1) * problem.dx])
time = dolfinx.fem.Constant(mesh, 0.0)
space = dolfinx.fem.functionspace(mesh, ("P", 1))
node_of_dof = np.rint(space.tabulate_dof_coordinates()[:, 0] / problem.dx).astype(int)
height = dolfinx.fem.Function(space)
height.x.array[:] = problem.amplitude * (node_of_dof < problem.stimulated)
is_on = ufl.And(ufl.ge(time, problem.start), ufl.lt(time, problem.start + problem.duration))
pde = beat.MonodomainModel(time=time, mesh=mesh, M=problem.diffusion, I_s=ufl.conditional(is_on, height, 0))
states = cell["init_state_values"](**{name.split(".")[-1]: value for name, value in problem.initial_state.items()})
ode = beat.odesolver.DolfinODESolver(
    v_ode=dolfinx.fem.Function(space),
    v_pde=pde.state,
    fun=cell[scheme],
    init_states=states,
    parameters=parameters,
    num_states=len(states),
    v_index=cell["state_index"](problem.potential.split(".")[-1]),
)
solver = beat.MonodomainSplittingSolver(pde=pde, ode=ode)

dofs = np.argsort(node_of_dof)[problem.probes]
rows = [pde.state.x.array[dofs]]
while (len(rows) - 1) * problem.dt < problem.end_time and np.all(np.isfinite(rows[-1])):
    solver.step(((len(rows) - 1) * problem.dt, len(rows) * problem.dt))
    rows.append(pde.state.x.array[dofs])
write_rows(problem.dt * np.arange(len(rows)), np.array(rows).T)
