"""Runs dtcrit's problem in a MonoAlg3D that you have built, with one of its own cell libraries.

dtcrit identify ohara-rudy-2011 --stimulus-shape pulse \
    --solver 'python monoalg3d_cable.py {problem} path/to/MonoAlg3D_C ohara_rudy_endo_2011'
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from cable_problem import read_problem, write_rows

problem, home, library = read_problem(sys.argv[1]), Path(sys.argv[2]).resolve(), sys.argv[3]
# Its lengths are in micrometres, and its potentials lie at the centres of its cells.
dx = round(problem.dx * 1e4, 6)
centres = "_".join(f"[{(node + 0.5) * dx},{dx / 2},{dx / 2}]" for node in problem.probes)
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
init_function = init_save_multiple_cell_state_variables
main_function = save_multiple_cell_state_variables
end_function = end_save_multiple_cell_state_variables
num_cells = {len(problem.probes)}
cell_centers = {{{centres}}}
file_name_prefix = {folder}/probe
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
    files = [Path(folder, f"probe_it_{index}.dat") for index in range(len(problem.probes))]
    columns = [[float(line.split()[1]) for line in file.read_text().splitlines()] for file in files]
# It prints its times with six decimals, which is too few for a small step.
write_rows([problem.dt * step for step in range(len(columns[0]))], columns)
