#include <fmt/format.h>

#include "app/command.hpp"
#include "app/problem_operand.hpp"
#include "lib/model/observed.hpp"
#include "lib/support/files.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "reports/figures.hpp"
#include "reports/vtk.hpp"
#include "reports/wording.hpp"
#include "solvers/setup/prepared_setup.hpp"

namespace dtcrit {
namespace {

double parse_interval(const std::string& text) { return parse_positive(text, Quantity::Time); }

/// Keeps what the files and the plot need of a run.
class Recording {
 public:
  Recording(const Invocation& call, const Study& study)
      : study_(study), trace_{{}, std::vector<std::vector<double>>(study.traced_probes().size())} {
    const auto interval = [&](const std::string& option, double otherwise) {
      return call.has(option) ? call.parsed(option, parse_interval) : otherwise;
    };
    trace_interval_ = call.has("trace") || call.has("plot") || call.has_host()
                          ? interval("trace-every", study.end_time / 10'000)
                          : HUGE_VAL;
    frame_interval_ = call.has("vtk") ? interval("vtk-every", study.end_time / 20) : HUGE_VAL;
    // Profiles are of use while the wave is still on the cable.
    const double crossed =
        study.trajectory.propagates ? study.stimulus.start + study.domain.length / study.trajectory.velocity : HUGE_VAL;
    profile_interval_ = std::min(study.end_time, 0.9 * crossed) / profile_count;
    if (call.has("trace")) require_writable(call.value("trace"));
    if (call.has("variables") && call.has("trace")) observe_variables(call);
    if (call.has("vtk")) frames_.emplace(call.value("vtk"), study);
  }

  [[nodiscard]] double interval() const { return std::min({trace_interval_, frame_interval_, study_.end_time}); }
  [[nodiscard]] const Traces& trace() const { return trace_; }
  [[nodiscard]] const std::vector<Profile>& profiles() const { return profiles_; }

  void observe(double time, std::span<const double> potential) {
    const auto is_due = [&](double& next, double interval) {
      if (time < next * (1 - 1e-9)) return false;
      next = (std::floor(time / interval * (1 + 1e-9)) + 1) * interval;
      return true;
    };
    if (is_due(next_sample_, trace_interval_)) {
      trace_.times.push_back(time);
      for (std::size_t p = 0; p < study_.traced_probes().size(); ++p)
        trace_.potentials[p].push_back(potential[study_.traced_probes()[p]]);
    }
    if (frames_ && is_due(next_frame_, frame_interval_)) frames_->add_frame(time, potential);
    if (study_.domain.tissue == Tissue::Cable && profiles_.size() < profile_count &&
        is_due(next_profile_, profile_interval_) && time > 0)
      profiles_.push_back({time, {potential.begin(), potential.end()}});
  }

  /// After observe(), for the same moment.
  void observe_state(double time, const Rows& state) {
    if (!variables_ || variable_trace_.times.size() == trace_.times.size()) return;
    const std::vector<std::size_t>& probes = study_.traced_probes();
    std::vector<double> row(variables_->names().size() * probes.size());
    std::vector<double> own(state.count);
    for (std::size_t p = 0; p < probes.size(); ++p) {
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = state[i][probes[p]];
      const std::vector<double> values = (*variables_)(own, time, study_.stimulus.source == Stimulus::Source::File);
      for (std::size_t k = 0; k < values.size(); ++k) row[k * probes.size() + p] = values[k];
    }
    variable_trace_.append(time, row);
  }

  [[nodiscard]] std::string csv() const {
    return variables_ ? trace_csv(study_, variable_trace_, variables_->names()) : trace_csv(study_, trace_);
  }

  void finish(const Run& run) const {
    if (frames_) frames_->finish(run.activation_map);
  }

 private:
  static constexpr std::size_t profile_count = 5;

  void observe_variables(const Invocation& call) {
    if (!study_.parts.empty()) throw InputError("--variables needs one cell model in all the tissue");
    std::vector<std::string> names = split(join(call.values("variables"), ","), ',');
    if (names == std::vector<std::string>{"all"}) {
      names.clear();
      for (const State& state : study_.model().states) names.push_back(state.name);
      variables_.emplace(study_.model(), nullptr, study_.settings.model, names);
      return;
    }
    variables_.emplace(study_.model(), study_.source.get(), study_.settings.model, names);
  }

  const Study& study_;
  std::optional<ObservedVariables> variables_;
  Traces trace_, variable_trace_;
  std::vector<Profile> profiles_;
  std::optional<VtkSeries> frames_;
  double trace_interval_ = 0, frame_interval_ = 0, profile_interval_ = 0;
  double next_sample_ = 0, next_frame_ = 0, next_profile_ = 0;
};

int write_reference(const Invocation& call) {
  for (const char* option : {"dt", "trace", "vtk", "plot"}) {
    if (call.has(option)) throw InputError(std::string("--reference runs no scheme, so it takes no --") + option);
  }
  require_writable(call.value("reference"));
  const std::shared_ptr<const Study> study =
      prepare_solver_study(*call.model(call.operands()[0]), call.settings(), Purpose::Stability);
  write_file(
      call.value("reference"),
      trace_csv(*study, call.has("trace-every") ? reference_traces(*study, call.parsed("trace-every", parse_interval))
                                                : reference_traces(*study)));
  Report report = start_report(*study);
  report.lead.push_back(describe_stimulus(*study));
  report.answer = "The reference solution is in " + call.value("reference") + ", with times in ms.";
  call.deliver(report);
  return exit_done;
}

int run_simulate(const Invocation& call) {
  if (call.has("reference")) return write_reference(call);
  const Problem problem = problem_of(call);
  if (!problem.setup.settings.dt) throw InputError("simulate needs --dt");
  const PreparedSetup prepared = prepare_setup(problem);
  if (!prepared.whole)
    throw InputError({problem.setup.file}, "has several regions, which need --mesh to be run together");
  const Scheme& scheme = problem.schemes[0];
  const Study& study = *prepared.whole;
  study.settings.read("dt");
  const double dt = *study.settings.dt;
  call.warn_if_long(
      study, problem.schemes, [&](std::size_t) { return dt; }, 1);

  Recording recording(call, study);
  RunOptions options{
      .map_activation = call.has("vtk") || call.has_host() || (call.has("plot") && study.space().dimension() == 2),
      .observe_every = recording.interval()};
  if (call.has("trace") || call.has("vtk") || call.has("plot") || call.has_host())
    options.observe = [&](double time, std::span<const double> potential) { recording.observe(time, potential); };
  options.observe_state = [&](double time, const Rows& state) { recording.observe_state(time, state); };
  options.progress = [&](double fraction) { call.progress(fmt::format("{:.0f}%", 100 * fraction)); };
  const Run result = simulate(study, scheme, dt, options);

  call.deliver(run_report(study, scheme, result));
  if (call.has("trace")) write_file(call.value("trace"), recording.csv());
  recording.finish(result);
  call.offer_arrays([&] { return run_arrays(study, result, recording.trace()); });
  call.plot([study, name = scheme.name, result, trace = recording.trace(), profiles = recording.profiles()] {
    return run_figure(study, name, result, trace, profiles);
  });
  return result.verdict == Verdict::Diverged ? exit_failed : exit_done;
}

}  // namespace

Command simulate_command() {
  Command command = model_command("simulate", "Run one scheme with one step, and judge the result",
                                  {SettingGroup::Step}, run_simulate);
  command.options = {
      {"trace", "FILE", "Write the potential at the probes as CSV", "Output"},
      {"variables", "A,B|all", "Trace these states or variables instead, in the file's units; or all states", "Output"},
      {"trace-every", "MS", "The trace's interval (a 10,000th of the end time)", "Output"},
      {"reference", "FILE", "Write the reference solution at the probes as CSV, and run no scheme", "Output"},
      {"vtk", "FILE.pvd", "Write frames and an activation map for ParaView", "Output"},
      {"vtk-every", "MS", "The frames' interval (a 20th of the end time)", "Output"}};
  command.shortcut = "a shorter --end-time";
  command.plots = true;
  accept_setups(command);
  return command;
}

}  // namespace dtcrit
