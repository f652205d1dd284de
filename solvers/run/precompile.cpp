#include "solvers/run/precompile.hpp"

#include <algorithm>
#include <atomic>
#include <set>

#include "lib/support/parallel.hpp"
#include "solvers/run/tissue_block.hpp"

namespace dtcrit {

Tasks compilations(const Cell& cell, const Settings& settings, const Domain& domain, std::span<const Scheme> schemes) {
  Tasks tasks;
  std::set<std::pair<Exponential, bool>> kinds;
  for (const Scheme& scheme : schemes) {
    const bool remembers_gates = scheme.exponential == Exponential::Gates && scheme.remembers_rates;
    const bool is_by_rule = methods_of(scheme, cell.model()).is_by_rule;
    if (scheme.solves_cells_accurately || (is_by_rule && !kinds.emplace(scheme.exponential, remembers_gates).second))
      continue;
    if (domain.space->nodes() > 1) tasks.emplace_back([&] { compile_step(cell, scheme, Lanes::Widest); });
    if (!settings.gives_amplitude()) tasks.emplace_back([&] { compile_step(cell, scheme, Lanes::One); });
  }
  return tasks;
}

Study prepare_study_for(const ModelSource& source, const Settings& settings, std::span<const Scheme> schemes) {
  if (settings.predict_only) return prepare_study(source, settings);
  const StudyInputs inputs = study_inputs(source, settings);
  std::optional<Study> study;
  std::atomic<bool> has_failed = false;
  Tasks tasks{[&] {
    try {
      study = prepare_study(inputs.cell, inputs.settings, inputs.domain);
    } catch (...) {
      has_failed = true;
      throw;
    }
  }};
  // The reference solution waits for this one.
  if (inputs.domain.space->nodes() > 1)
    tasks.emplace_back([&] { static_cast<void>(inputs.cell.kernel(Exponential::None)); });
  std::ranges::move(compilations(inputs.cell, inputs.settings, inputs.domain, schemes), std::back_inserter(tasks));
  parallel_jobs(tasks.size(), settings.thread_count(), [&](std::size_t k) {
    if (!has_failed) tasks[k]();
  });
  study->source = std::make_shared<ModelSource>(source);
  return std::move(*study);
}

}  // namespace dtcrit
