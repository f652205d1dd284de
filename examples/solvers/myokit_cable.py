"""Runs dtcrit's problem in Myokit's Simulation1d.

dtcrit identify model.mmt --stimulus-shape pulse --solver 'python myokit_cable.py {problem} --rush-larsen'
"""

import argparse

import myokit

from cable_problem import read_problem, write_rows

parser = argparse.ArgumentParser()
parser.add_argument("problem")
parser.add_argument("--rush-larsen", action="store_true")
arguments = parser.parse_args()
problem = read_problem(arguments.problem)

# The pulse and the diffusion current enter dV/dt alone, as they do in dtcrit. The model must be in ms and mV.
model = myokit.load_model(problem.model_file)
potential = model.label("membrane_potential")
added = model.add_component("added")
for name in ("pace", "diffusion_current"):
    if (bound := model.binding(name)) is not None:
        bound.set_binding(None)
        bound.set_rhs(0)
    added.add_variable(name, rhs=0, binding=name)
potential.set_rhs(myokit.Plus(potential.rhs(), myokit.parse_expression("added.pace - added.diffusion_current", model)))
model.set_initial_values(problem.initial_state)

pulse = myokit.Protocol()
pulse.schedule(problem.amplitude, problem.start, problem.duration)
simulation = myokit.Simulation1d(model, pulse, ncells=problem.nodes, rl=arguments.rush_larsen)
simulation.set_conductance(problem.diffusion / problem.dx**2)
simulation.set_paced_cells(problem.stimulated)
simulation.set_step_size(problem.dt)
# Myokit shortens a step to meet a time of output, so any other interval would change the solution.
time = model.time().qname()
names = [f"{node}.{potential.qname()}" for node in problem.probes]
log = simulation.run(problem.end_time, log=[time, *names], log_interval=problem.dt)
write_rows(log[time], [log[name] for name in names])
