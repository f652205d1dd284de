#include "analysis/theory/excess_growth.hpp"

#include <algorithm>
#include <map>

#include "analysis/spectra/regions.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

constexpr double budget = 1;         // the logarithm of the growth allowed
constexpr double round_off = 1e-11;  // of a step's logarithmic growth

double largest_real_part(const std::vector<Complex>& values) {
  double largest = 0;
  for (const Complex value : values) largest = std::max(largest, value.real());
  return largest;
}

}  // namespace

ExcessGrowth::ExcessGrowth(const Study& study, const Spectra& spectra, std::span<const std::size_t> sites,
                           double damping)
    : study_(study), damping_(damping) {
  for (const std::size_t site : sites) add_samples(spectra, site);
  parallel_jobs(samples_.size(), study.threads(), [&](std::size_t k) { linearise(samples_[k]); });
}

/// Keeps a sample where the stiffness or the potential has changed, and at every peak of stiffness.
void ExcessGrowth::add_samples(const Spectra& spectra, std::size_t site) {
  const History& history = study_.trajectory.sites[site];
  const std::size_t potential = study_.model().potential;
  const std::array bounds{&spectra.bounds({Exponential::None}, site), &spectra.bounds({Exponential::Gates}, site)};
  const std::size_t first = samples_.size();
  for (std::size_t k = 0, last = 0; k < history.times.size(); ++k) {
    bool keep = k == 0 || k + 1 == history.times.size() ||
                history.times[k] - history.times[last] > study_.end_time / 20 ||
                std::abs(history.state(k)[potential] - history.state(last)[potential]) >
                    study_.trajectory.ranges[potential].span() / 25;
    constexpr double notable_change = 0.1;  // of the stiffness
    constexpr double notable_peak = 1.005;  // a lower one is the solver's noise
    for (const std::vector<double>* bound : bounds) {
      const std::vector<double>& b = *bound;
      keep = keep || std::abs(b[k] - b[last]) > notable_change * b[last] ||
             (b[k] > notable_peak * b[last] && b[k] > b[k - 1] && b[k] >= b[k + 1]);
    }
    if (!keep) continue;
    const double half_gap = (history.times[k] - history.times[last]) / 2;
    if (samples_.size() > first) samples_.back().duration += half_gap;
    samples_.push_back({site, k, half_gap, {(*bounds[0])[k], (*bounds[1])[k]}});
    last = k;
  }
}

void ExcessGrowth::linearise(Sample& sample) const {
  Matrix jacobian = jacobian_at(study_, study_.trajectory.sites[sample.site], sample.index);
  balance(jacobian);
  for (const auto& [row, column] : study_.cell.jacobian_pattern()) sample.entries.push_back(jacobian(row, column));
  sample.oscillations = outer_eigenvalues(jacobian);
  sample.true_growth = largest_real_part(sample.oscillations);
  std::erase_if(sample.oscillations, [](Complex value) { return value.imag() <= std::abs(value.real()) / 2; });
}

/// Most states are slow and weakly coupled on the scale of one step. Leaving out one whose loops through the
/// others have a gain g moves the remaining eigenvalues of R by about g, so the dense eigenvalue problem is
/// solved only for the rest.
ExcessGrowth::Core ExcessGrowth::core_of(const Sample& sample, const Scheme& scheme, double dt) const {
  StateMethods methods = methods_of(scheme, study_.model());
  methods.clamps.clear();  // a small error does not meet them
  const std::vector<double> weights = methods.explicit_weights();
  constexpr double weak_loop = 2e-3;  // the gain g
  constexpr double slow = 0.25;       // the step over the state's time constant
  const Model& model = study_.model();
  const auto& pattern = study_.cell.jacobian_pattern();
  const std::size_t size = model.states.size();
  std::vector<double> reach(size, dt);  // how long a state integrates what drives it
  std::vector<double> own(size);
  std::vector<double> inflow(size);
  std::vector<double> outflow(size);
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const auto [row, column] = pattern[k];
    if (row != column) continue;
    if (weights[row] == 0 && sample.entries[k] < 0)
      reach[row] = std::min(dt, -1 / sample.entries[k]);
    else
      own[row] = dt * std::abs(sample.entries[k]);
  }
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const auto [row, column] = pattern[k];
    if (row == column) continue;
    inflow[row] += reach[row] * std::abs(sample.entries[k]);
    outflow[column] += reach[row] * std::abs(sample.entries[k]);
  }

  Core core;
  std::vector<std::size_t> place(size, size);
  for (std::size_t i = 0; i < size; ++i) {
    if (i != model.potential && own[i] < slow && inflow[i] * outflow[i] < weak_loop) continue;
    place[i] = core.states.size();
    core.states.push_back(i);
    if (model.states[i].is_exponential()) core.mode.gates.push_back(place[i]);
  }
  core.mode.methods = methods.restricted(core.states);
  core.mode.potential = place[model.potential];
  core.mode.jacobian = Matrix(core.states.size());
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    if (place[pattern[k].row] < size && place[pattern[k].column] < size)
      core.mode.jacobian(place[pattern[k].row], place[pattern[k].column]) = sample.entries[k];
  }
  return core;
}

ExcessGrowth::Excess ExcessGrowth::excess(const Sample& sample, const Scheme& scheme, double dt) const {
  FourierMode mode = core_of(sample, scheme, dt).mode;
  Excess worst;
  double largest = 0;
  // R depends on the wave number only through dt * damping, and smoothly so.
  for (const double product : {0.0, 0.5, 2.0, 8.0, HUGE_VAL}) {
    mode.damping = std::min(product / dt, damping_);
    const double growth = std::log(spectral_radius(amplification_matrix(scheme, mode, dt)));
    if (growth > largest + round_off) std::tie(largest, worst.damping) = std::pair(growth, mode.damping);
    if (mode.damping == damping_) break;
  }
  if (largest > sample.true_growth * dt)
    worst.per_step = largest - dt * std::max(sample.true_growth, largest_real_part(outer_eigenvalues(mode.jacobian)));
  // Slow oscillations may have been left out of the core. A little growth in each of many steps still counts.
  for (const Complex lambda : sample.oscillations) {
    constexpr double surely_in_core = 0.5;
    if (std::abs(lambda) * dt > surely_in_core) continue;
    const double growth = std::log(growth_factor(scheme, dt * lambda)) - dt * sample.true_growth;
    if (growth > worst.per_step) worst = {growth, 0};
  }
  return worst.per_step > round_off ? worst : Excess{};
}

/// Works down from the ceiling, stiffest samples first. A sample that shows no excess at one step has none at
/// a smaller one, so most are evaluated once, and the search for the limit involves only the few that do.
std::optional<Limit> ExcessGrowth::limit(const Scheme& scheme, double ceiling) const {
  std::vector<const Sample*> order;
  order.reserve(samples_.size());
  for (const Sample& sample : samples_) order.push_back(&sample);
  const std::size_t measure = scheme.exponential == Exponential::None ? 0 : 1;
  std::stable_sort(order.begin(), order.end(),
                   [&](const Sample* a, const Sample* b) { return a->stiffness[measure] > b->stiffness[measure]; });

  std::vector<const Sample*> active;
  const Sample* culprit = nullptr;
  double failing = 0;
  const auto is_within_budget = [&](double dt) {
    std::map<std::size_t, double> totals;
    std::pair<double, const Sample*> worst{0, nullptr};
    for (const Sample* sample : active) {
      const double per_step = excess(*sample, scheme, dt).per_step;
      if (per_step > worst.first) worst = {per_step, sample};
      // A peak shorter than the step can still be hit by one whole step.
      if (per_step > budget || (totals[sample->site] += per_step * sample->duration / dt) > budget) {
        std::tie(culprit, failing) = std::pair(worst.second, dt);
        return false;
      }
    }
    return true;
  };

  constexpr double precision = 0.003;
  double dt = ceiling;
  for (std::size_t next = 0; next < order.size();) {
    const std::size_t known = active.size();
    for (const std::size_t end = std::min(order.size(), next + std::clamp<std::size_t>(next, 1, 32)); next < end;
         ++next) {
      if (excess(*order[next], scheme, dt).per_step > 0) active.push_back(order[next]);
    }
    if (active.size() == known || is_within_budget(dt)) continue;
    double cut = 2 * precision;
    do {
      if (dt < 1e-12)
        throw SolverError(study_.model().file + ": no step of " + scheme.name + " keeps errors from growing");
      dt /= 1 + cut;
      cut = std::min(1.0, 4 * cut);
    } while (!is_within_budget(dt));
    while (failing > dt * (1 + precision)) {
      if (const double middle = std::sqrt(failing * dt); is_within_budget(middle)) dt = middle;
    }
    std::erase_if(active, [&](const Sample* sample) { return excess(*sample, scheme, dt).per_step == 0; });
  }
  if (culprit == nullptr) return std::nullopt;
  Limit result = explain(*culprit, scheme, failing);
  result.dt = dt;
  return result;
}

Limit ExcessGrowth::explain(const Sample& sample, const Scheme& scheme, double failing_dt) const {
  const auto by_magnitude = [](Complex a, Complex b) { return std::abs(a) < std::abs(b); };
  const History& history = study_.trajectory.sites[sample.site];
  const std::size_t potential = study_.model().potential;
  const double target = excess(sample, scheme, failing_dt).per_step;
  Core core = core_of(sample, scheme, failing_dt);
  core.mode.damping = excess(sample, scheme, failing_dt).damping;
  const Matrix step = amplification_matrix(scheme, core.mode, failing_dt);
  std::size_t state = potential;
  if (const double radius = spectral_radius(step); std::isfinite(radius) && std::log(radius) > target / 2) {
    const std::vector<Complex> values = outer_eigenvalues(step);
    state = core.states[dominant_state(step, *std::max_element(values.begin(), values.end(), by_magnitude)) %
                        core.states.size()];
  } else if (!sample.oscillations.empty()) {
    state = dominant_state(jacobian_at(study_, history, sample.index),
                           *std::max_element(sample.oscillations.begin(), sample.oscillations.end(), by_magnitude));
  }
  const bool by_diffusion = scheme.explicit_diffusion && state == potential &&
                            core.mode.damping > -core.mode.jacobian(core.mode.potential, core.mode.potential) &&
                            core.mode.damping > 0;
  return {failing_dt,
          by_diffusion ? Limit::Cause::Diffusion : Limit::Cause::Mode,
          {state, history.times[sample.index], history.position, history.state(sample.index)[potential]}};
}

}  // namespace dtcrit
