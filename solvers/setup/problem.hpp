#pragma once

#include "dtcrit/options.hpp"
#include "lib/scheme/scheme.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// The user's simulation. Flags, a set-up file, the library and Python all come to this one value.
struct Problem {
  Setup setup;  ///< a bare model is a set-up of one region, with no file
  std::vector<Scheme> schemes;
};

/// From a model or a set-up file, with options laid over it. `otherwise` is the list of schemes if nothing names any;
/// if it is empty, exactly one is needed. Besides the options of Settings::set(), there is "model". Throws InputError.
Problem resolve_problem(const std::string& model_or_setup, const Options& options, const std::string& otherwise = "");

/// One model in the tissue that its settings describe.
Setup bare_setup(std::shared_ptr<const ModelSource> source, Settings settings);

/// Chooses the schemes afresh, after the settings have been changed.
void choose_schemes_again(Problem& problem);

}  // namespace dtcrit
