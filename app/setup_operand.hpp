#pragma once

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

}  // namespace dtcrit
