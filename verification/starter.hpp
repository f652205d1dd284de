#pragma once

#include "solvers/setup/problem.hpp"
#include "verification/suite.hpp"

/// The files with which `init` starts a model's repository.
namespace dtcrit {

struct StarterSuite {
  std::string text;  ///< with no value recorded yet
  std::vector<std::string> warnings;
};

/// Guards what moves smoothly with the model, that it fires, and that a step is safe: the settings' dt, or else a round
/// one. `model` and the paths among the options are as seen from the suite. Throws InputError if the step is not safe.
StarterSuite starter_suite(const std::string& model, const Options& options, const Settings& settings);

/// For GitHub Actions. It builds dtcrit at `revision`, from `repository` or else from the one that a variable names.
std::string starter_workflow(const std::string& revision, const std::string& repository);

}  // namespace dtcrit
