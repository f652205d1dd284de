#pragma once

#include "analysis/steps/setup_steps.hpp"
#include "app/command.hpp"

namespace dtcrit {

/// Lets a command take a set-up file in place of its model.
void accept_setups(Command& command);
/// Adds --trials.
void offer_trials(Command& command);

/// The command's one operand, with its options laid over it. `otherwise` is as for resolve_problem().
Problem problem_of(const Invocation& call, const std::string& otherwise = "");

/// Writes the record of each scheme, if --trials asks for it.
void write_trials(const Invocation& call, const Analysis& analysis);

/// Does the work. If that finds no safe step, the trials that show so are written too.
template <class Work>
auto keeping_trials(const Invocation& call, Work work) {
  try {
    return work();
  } catch (const NoSafeStep& error) {
    Analysis failed;
    failed.schemes.emplace_back().scheme = error.scheme();
    failed.schemes[0].safe.trials = error.trials();
    write_trials(call, failed);
    throw;
  }
}

struct AnalysedProblem {
  Problem problem;
  std::shared_ptr<const Study> study;  ///< of the region that binds
  Analysis analysis;                   ///< that region's spectra, with the steps of the whole set-up
  Report report;
  std::vector<std::string> region_notes;  ///< those of the report's notes that are about a set-up file
};

AnalysedProblem analyze_problem(const Invocation& call);

}  // namespace dtcrit
