#include <fmt/format.h>

#include <algorithm>

#include "analysis/spectra/spectra.hpp"
#include "analysis/stiffness/sensitivity.hpp"
#include "analysis/toolkit/parts.hpp"

namespace dtcrit::toolkit {
namespace {

/// Writes the interpreter's k-th output at `places[k]` within each state's `stride` values of `out`, and zeros
/// elsewhere.
void evaluate(const Cell& cell, const Interpreter& interpreter, const std::vector<std::size_t>& places,
              std::size_t stride, std::span<const double> states, std::span<const double> times,
              std::span<double> out) {
  const std::size_t size = cell.size();
  if (states.size() != times.size() * size)
    throw InputError(fmt::format("the model has {} states, so {} time(s) need {} values, and not {}", size,
                                 times.size(), times.size() * size, states.size()));
  if (out.size() != times.size() * stride)
    throw InputError(
        fmt::format("the result has {} values, and there is room for {}", times.size() * stride, out.size()));
  const std::size_t lanes = times.size() == 1 ? 1 : Interpreter::lanes;
  std::vector<double> inputs, outputs(lanes * places.size()), workspace;
  for (const double input : cell.inputs({})) inputs.insert(inputs.end(), lanes, input);
  for (std::size_t first = 0; first < times.size(); first += lanes) {
    const std::size_t used = std::min(lanes, times.size() - first);
    for (std::size_t lane = 0; lane < used; ++lane) {
      for (std::size_t i = 0; i < size; ++i) inputs[i * lanes + lane] = states[(first + lane) * size + i];
      inputs[cell.model().time_input() * lanes + lane] = times[first + lane];
    }
    if (lanes == 1)
      interpreter.evaluate(inputs, outputs, workspace);
    else
      interpreter.evaluate_lanes(inputs, outputs, workspace);
    for (std::size_t lane = 0; lane < used; ++lane) {
      const std::span<double> own = out.subspan((first + lane) * stride, stride);
      std::ranges::fill(own, 0);
      for (std::size_t k = 0; k < places.size(); ++k) own[places[k]] = outputs[k * lanes + lane];
    }
  }
}

}  // namespace

Model::Model(const std::string& name_or_path, const Options& options) {
  const ModelOptions own = settings_from(options, model_option_names(), "a model").model;
  if (is_setup_file(name_or_path)) throw InputError({name_or_path}, "is a set-up, and not a model");
  const auto held = std::make_shared<const HeldModel>(name_or_path);
  parts_ = std::make_shared<const Parts>(Parts{name_or_path, options, held, own, held->cell(own)});
}

const std::string& Model::name() const { return parts_->cell.model().name; }
const std::vector<std::string>& Model::warnings() const { return parts_->cell.model().warnings; }
std::size_t Model::size() const { return parts_->cell.size(); }
std::size_t Model::potential() const { return parts_->cell.model().potential; }
std::vector<std::size_t> Model::gates() const { return parts_->cell.rows(Exponential::Gates); }
std::vector<double> Model::initial_state() const { return parts_->cell.initial_state(); }

std::vector<std::string> Model::states() const {
  std::vector<std::string> names;
  names.reserve(size());
  for (const State& state : parts_->cell.model().states) names.push_back(state.name);
  return names;
}

std::vector<std::pair<std::string, double>> Model::parameters() const {
  return constants_of(*parts_->held->source(), parts_->built_with);
}

void Model::rhs(std::span<const double> states, std::span<const double> times, std::span<double> out) const {
  const Cell& cell = parts_->cell;
  evaluate(cell, cell.derivatives(), cell.rows(Exponential::All), size(), states, times, out);
}

void Model::jacobian(std::span<const double> states, std::span<const double> times, std::span<double> out) const {
  const Cell& cell = parts_->cell;
  std::vector<std::size_t> places;
  places.reserve(cell.jacobian_pattern().size());
  for (const auto [row, column] : cell.jacobian_pattern()) places.push_back(row * size() + column);
  evaluate(cell, cell.jacobian(), places, size() * size(), states, times, out);
}

std::vector<double> Model::rhs(std::span<const double> y, double time) const {
  std::vector<double> out(size());
  rhs(y, {&time, 1}, out);
  return out;
}

std::vector<double> Model::jacobian(std::span<const double> y, double time) const {
  std::vector<double> out(size() * size());
  jacobian(y, {&time, 1}, out);
  return out;
}

Trajectory Model::trajectory(const Options& options, const Watcher& watcher) const {
  const Settings settings = settings_for(*this, options, {SettingGroup::Tissue}, "a trajectory", watcher);
  const auto solved =
      std::make_shared<Trajectory::Parts>(Trajectory::Parts{prepare_study(*parts_->held->source(), settings), {}});
  Study& study = solved->study;
  const std::size_t stiffest = Spectra(study, {MatrixKind{}}).extreme({}).site;
  solved->warnings = study.warnings;
  study.settings.read("gates");  // it is the model's, whatever is done with that
  add_remarks(study.settings, solved->warnings);
  // The watcher need not outlive this call.
  study.settings.progress = nullptr;
  study.settings.checkpoint = nullptr;
  return {solved, stiffest};
}

}  // namespace dtcrit::toolkit
