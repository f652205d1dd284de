#pragma once

#include "lib/scheme/scheme.hpp"
#include "solvers/setup/study.hpp"

namespace dtcrit {

using Tasks = std::vector<std::function<void()>>;

/// One task for each kernel that runs of these schemes will need. Two for the same would leave a thread waiting.
Tasks compilations(const Cell& cell, const Settings& settings, const Domain& domain, std::span<const Scheme> schemes);

/// As prepare_study(). That is one thread's work, so the others compile meanwhile.
Study prepare_study_for(const ModelSource& source, const Settings& settings, std::span<const Scheme> schemes);

}  // namespace dtcrit
