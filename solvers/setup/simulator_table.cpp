#include <fmt/format.h>

#include <cmath>

#include "solvers/setup/monoalg_libraries.hpp"

namespace dtcrit {

namespace {

using enum Provenance;
using Native = const NativeSettings&;

/// openCARP's and MonoAlg3D's default surface-to-volume ratio, in 1/um.
constexpr double usual_beta = 0.14;

std::string myokit_settings(Native own) {
  std::string step = fmt::format("s.set_step_size({:g})", own.dt / own.model->time_unit_ms);
  if (!own.dx) return step;
  const std::optional<double>& gain = own.model->diffusion_current_gain;
  if (gain && *gain <= 0) return step + "  # the bound diffusion_current does not couple the cells with the right sign";
  const double conductance = own.diffusivity / (*own.dx * *own.dx) / gain.value_or(1 / own.model->time_unit_ms);
  const std::string reason =
      !gain ? "once the model binds diffusion_current and subtracts it from dV/dt"
      : std::abs(*gain - 1) < 1e-9
          ? "which is D / dx^2"
          : fmt::format("which is D / dx^2 over the factor of {:.6g} on the bound diffusion current", *gain);
  return fmt::format("{}; s.set_conductance({:.6g})  # g, {}", step, conductance, reason);
}

std::string chaste_settings(Native own) {
  return fmt::format("HeartConfig::Instance()->SetOdePdeAndPrintingTimeSteps({:g}, {:g}, {:g});",
                     own.dt / static_cast<double>(own.substeps), own.dt, own.dt);
}

std::string monoalg3d_settings(Native own) {
  const std::string steps = fmt::format("[main] dt_pde = {:g}  [ode_solver] dt = {:g}  adaptive = {}", own.dt,
                                        own.dt / static_cast<double>(own.substeps), own.is_adaptive);
  return !own.dx ? steps
                 : fmt::format("{}  [assembly_matrix] sigma_x = {:.6g}  [domain] start_dx = {:g}", steps,
                               own.diffusivity * usual_beta, 1e4 * *own.dx);
}

std::string finitewave_settings(Native own) {
  return fmt::format("model.dt = {:g}", own.dt) +
         (!own.dx ? ""
                  : fmt::format("; model.dr = {:g}; model.D_model = {:.6g}  # mm and mm^2/ms", 10 * *own.dx,
                                100 * own.diffusivity));
}

std::string opencarp_settings(Native own) {
  return fmt::format("dt = {:g}  # microseconds", 1000 * own.dt) +
         (!own.dx ? ""
                  : fmt::format("; a monodomain conductivity of {:.6g} S/m along the fibres",
                                1000 * usual_beta * own.diffusivity));
}

std::string beat_settings(Native own) {
  return fmt::format("solver.step((t, t + {:g}))", own.dt / own.model->time_unit_ms);
}

constexpr SimulatorFact myokit_gates{
    "Rush-Larsen takes only the states written as (inf - x) / tau or alpha * (1 - x) - beta * x, with named rates that "
    "depend on the potential alone",
    Run, "Myokit 1.41, lib/hh.py"};
constexpr SimulatorFact beat_splitting{
    "the splitting is Godunov's (theta = 1), with Crank-Nicolson diffusion on linear elements", Run,
    "fenicsx-beat 0.7.2, monodomain_solver.py and base_model.py", true};
constexpr SimulatorFact chaste_order{
    "the other states move at a frozen potential, and the ionic current then comes from their new values", Read,
    "Chaste 2024.2, MonodomainSolver.cpp"};
constexpr SimulatorFact chaste_stimulus{"a pulse is sampled at the end of each step, and its own end counts", Read,
                                        "Chaste 2024.2, AbstractCardiacTissue.cpp and SimpleStimulus.cpp"};
constexpr SimulatorFact opencarp_diffusion{
    "diffusion is Crank-Nicolson with lumped mass (parab_solve = 1, mass_lumping = 1)", SecondHand,
    "the help text of openCARP 18.1, as quoted by others", true};

std::vector<Simulator> myokit_family() {
  return {
      {.name = "myokit",
       .scheme = "fe",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "Simulation1d with rl=False",
       .gate_rule = GateRule::Myokit,
       .scheme_with_gates = "rl-fe",
       .facts = {{"cells and diffusion take one forward Euler step together", Run, "Myokit 1.41, _sim/cable.c"}},
       .native = myokit_settings},
      {.name = "myokit-rl",
       .scheme = "rl-fe",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "Simulation1d with rl=True",
       .gate_rule = GateRule::Myokit,
       .facts = {myokit_gates},
       .native = myokit_settings},
      {.name = "myokit-opencl",
       .scheme = "rl-fe",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "SimulationOpenCL with rl=True; for rl=False, use myokit",
       .gate_rule = GateRule::Myokit,
       .facts = {myokit_gates,
                 {"it is in single precision by default, and dtcrit is in double; in bisections that moved no limit",
                  SecondHand, "limits bisected in SimulationOpenCL"},
                 {"on a sheet the limit is lower than on a cable; give --mesh rectangle:AxB", Read,
                  "Myokit 1.41, _sim/openclsim.py"}},
       .native = myokit_settings},
  };
}

std::vector<ModelException> monoalg_methods() {
  std::vector<ModelException> methods;
  for (const MonoAlgLibrary& library : monoalg_libraries()) methods.push_back(library.method);
  return methods;
}

std::vector<Simulator> with_their_own_models() {
  return {
      {.name = "monoalg3d",
       .scheme = "godunov-rl-be",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "a fixed cell step on a uniform grid; --substeps is dt_pde over the ODE dt",
       .scheme_with_gates = "godunov-rl-be",
       .sums_stimulus_over_substeps = true,
       .exceptions = monoalg_methods(),
       .facts = {{"the cells are advanced first, and diffusion then takes a backward Euler step on finite volumes", Run,
                  "MonoAlg3D_C at 66c6baa, monodomain_solver.c"}},
       .native = monoalg3d_settings},
      {.name = "finitewave",
       .scheme = "fe",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "finite differences; it has no cable, so give --mesh rectangle:AxB or box:AxBxC",
       .scheme_with_gates = "rl-fe",
       .exceptions = {{"TenTusscherPanfilov2006", "tusscher tp", "rl-fe", Run, "", "R rr R_prime"},
                      {"Courtemanche", "courtemanche crn", "rl-fe", Run, "u v urel vrel"},
                      {"LuoRudy91", "luorudy", "fe", Run},
                      {"MitchellSchaeffer", "mitchell", "fe", Run},
                      {"AlievPanfilov", "aliev", "fe", Run},
                      {"Barkley", "barkley", "fe", Run},
                      {"FentonKarma", "fenton", "fe", Run},
                      {"BuenoOrovio", "bueno", "fe", Run}},
       .facts = {{"cells and diffusion are both advanced from the old state", Run,
                  "Finitewave 0.9.3, cardiac_model.py"},
                 {"in calcium release, ten Tusscher's R takes forward Euler steps, and Courtemanche's u and v "
                  "exponential ones; they are found by name, which inspect --simulator shows",
                  Run, "Finitewave 0.9.3, the models' ops.py"}},
       .native = finitewave_settings},
  };
}

std::vector<Simulator> finite_element_codes() {
  return {
      {.name = "chaste",
       .scheme = "godunov-fe-be",
       .gates_first = true,
       .mass = Mass::Consistent,
       .assumption = "MonodomainSolver with forward Euler cells; --substeps is the PDE step over the ODE step",
       .scheme_with_gates = "godunov-rl-be",
       .facts = {chaste_order, chaste_stimulus},
       .native = chaste_settings,
       .stimulates_at_end = true},
      {.name = "chaste-be",
       .scheme = "godunov-fe-be",
       .gates_first = true,
       .mass = Mass::Consistent,
       .assumption = "MonodomainSolver with backward Euler cells",
       .facts = {chaste_order,
                 chaste_stimulus,
                 {"all states but the potential take one backward Euler step. Its Newton iteration backtracks, and "
                  "gives up sooner than ours",
                  Read, "Chaste 2024.2, AbstractBackwardEulerCardiacCell.hpp and CardiacNewtonSolver.hpp"}},
       .native = chaste_settings,
       .cell_method = Method::BackwardEuler,
       .stimulates_at_end = true},
      {.name = "chaste-cvode",
       .scheme = "godunov-cvode-be",
       .gates_first = true,
       .mass = Mass::Consistent,
       .assumption = "MonodomainSolver with CVODE cells",
       .facts = {chaste_order, chaste_stimulus},
       .native = chaste_settings,
       .stimulates_at_end = true},
      {.name = "opencarp",
       .scheme = "godunov-rl-cn",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "the monodomain equation",
       .facts = {opencarp_diffusion,
                 {"gates take Rush-Larsen steps and other states forward Euler, unless an EasyML file names their "
                  "methods and bounds; lookup tables are left out",
                  Read, "cell code generated by LIMPET"}},
       .native = opencarp_settings},
      {.name = "opencarp-cvode",
       .scheme = "godunov-cvode-cn",
       .gates_first = false,
       .mass = Mass::Lumped,
       .assumption = "monodomain with .method(cvode) for all states",
       .facts =
           {opencarp_diffusion,
            {"CVODE is restarted at every step, with the potential frozen, and the current comes from the old states",
             Read, "cell code generated by LIMPET"}},
       .native = opencarp_settings,
       .holds_potential = true},
      {.name = "gotranx",
       .scheme = "godunov-grl1-cn",
       .gates_first = false,
       .mass = Mass::Consistent,
       .assumption = "generalized_rush_larsen in fenicsx-beat",
       .facts =
           {{"every state, the potential too, takes an exponential step in its own full diagonal entry of the Jacobian",
             Run, "gotranx 2.9, schemes.py"},
            beat_splitting},
       .native = beat_settings},
      {.name = "gotranx-euler",
       .scheme = "godunov-fe-cn",
       .gates_first = false,
       .mass = Mass::Consistent,
       .assumption = "explicit_euler in fenicsx-beat",
       .scheme_with_gates = "godunov-rl-cn",
       .facts = {{"every state takes a forward Euler step", Run, "gotranx 2.9, schemes.py"}, beat_splitting},
       .native = beat_settings},
  };
}

}  // namespace

std::span<const Simulator> simulators() {
  static const std::vector<Simulator> all = [] {
    std::vector<Simulator> joined;
    for (const auto& family : {myokit_family(), with_their_own_models(), finite_element_codes()})
      joined.insert(joined.end(), family.begin(), family.end());
    return joined;
  }();
  return all;
}

}  // namespace dtcrit
