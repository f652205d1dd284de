#pragma once

#include "analysis/steps/setup_steps.hpp"

namespace dtcrit {

/// The steps that hold in every region of a set-up and across its junctions, in the likeliest reading of its questions.
SetupAnalysis analyze_regions(const PreparedSetup& setup, std::span<const Scheme> schemes, std::optional<double> asked,
                              const AnalysisWatcher& watcher = {});

/// Makes `step` hold for another part of the simulation too. The names of that part's scenarios begin with `label`.
/// Unless `is_same_model`, the index of a state there means nothing here.
void join_steps(SafeStep& step, SafeStep other, const std::string& label, bool is_same_model);

}  // namespace dtcrit
