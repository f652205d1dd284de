#pragma once

#include "analysis/steps/setup_steps.hpp"
#include "app/command.hpp"
#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// Lets a command take a set-up file in place of its model.
void accept_setups(Command& command);

/// Whether the command was given a set-up file. Throws InputError for --model without one.
bool names_setup(const Invocation& call);

struct ChosenSetup {
  Setup setup;  ///< with the flags laid over the file
  std::vector<Scheme> schemes;
};

/// `otherwise` is the list of schemes if neither the file nor the flags name any; if it is empty, one is needed.
ChosenSetup choose_setup(const Invocation& call, const std::string& otherwise = "");

struct AnalysedSetup {
  std::vector<Scheme> schemes;
  std::shared_ptr<const Study> study;  ///< of the region that binds
  Analysis analysis;                   ///< that region's spectra, with the steps of the whole set-up
  Report report;
  std::vector<std::string> region_notes;  ///< those of the report's notes that are about the set-up
};

AnalysedSetup analyze_setup(const Invocation& call);

}  // namespace dtcrit
