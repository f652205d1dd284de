"""Runs dtcrit's problem in a MonoAlg3D that you have built, with one of its own cell libraries.

dtcrit identify ohara-rudy-2011 --set V=-85 --stimulus-shape pulse \
    --solver 'python monoalg3d_cable.py {problem} path/to/MonoAlg3D_C ohara_rudy_endo_2011'
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from cable_problem import read_problem, write_rows

problem, home, library = read_problem(sys.argv[1], has_own_model=True), Path(sys.argv[2]).resolve(), sys.argv[3]
# Its lengths are in micrometres. Each of our nodes is the centre of one of its cells.
dx = round(problem.dx * 1e4, 6)
surface_to_volume, capacitance = 0.14, 1.0
sigma = problem.diffusion * surface_to_volume * capacitance

with tempfile.TemporaryDirectory() as folder:
    setup = Path(folder, "cable.ini")
    setup.write_text(f"""
[main]
num_threads = 1
dt_pde = {problem.dt!r}
simulation_time = {problem.end_time!r}
abort_on_no_activity = false
use_adaptivity = false
beta = {surface_to_volume}
cm = {capacitance}
quiet = true
[update_monodomain]
main_function = update_monodomain_default
[save_result]
print_rate = 1
output_dir = {folder}
main_function = save_vm_matrix
[assembly_matrix]
init_function = set_initial_conditions_fvm
main_function = homogeneous_sigma_assembly_matrix
sigma_x = {sigma!r}
sigma_y = {sigma!r}
sigma_z = {sigma!r}
[linear_system_solver]
tolerance = 1e-20
max_iterations = 500
use_preconditioner = no
use_gpu = no
init_function = init_conjugate_gradient
main_function = conjugate_gradient
end_function = end_conjugate_gradient
[domain]
name = cable
main_function = initialize_grid_with_cable_mesh
start_dx = {dx}
start_dy = {dx}
start_dz = {dx}
cable_length = {problem.nodes * dx}
[ode_solver]
dt = {problem.dt!r}
use_gpu = no
adaptive = false
library_file = shared_libs/lib{library}.so
[stim_left]
main_function = stim_if_x_less_than
x_limit = {problem.stimulated * dx}
start = {problem.start!r}
duration = {problem.duration!r}
current = {-problem.amplitude!r}
""")
    # It finds its libraries from its own folder. After a NaN it exits with 0, and its short trace tells dtcrit.
    subprocess.run([home / "bin/MonoAlg3D", "-c", setup], cwd=home, stdout=sys.stderr, check=True)
    # Its functions that save a cell's states give the potential between the cells' step and diffusion's. This one
    # gives it after both, but its times have too few digits for a small step.
    rows = [line.split()[1:] for line in Path(folder, "Vm_matrix.txt").read_text().splitlines()]
# It lists the cells from the far end.
columns = [[float(row[-1 - node]) for row in rows] for node in problem.probes]
write_rows([problem.dt * step for step in range(len(rows))], columns)
