#pragma once

#include "analysis/search/facts.hpp"
#include "solvers/run/verdict.hpp"
#include "solvers/setup/prepared_setup.hpp"

namespace dtcrit {

/// What a run must do, beyond being intact.
struct Passing {
  /// How much of the reference wave's way a whole run's wave must cover. 0 asks for no wave.
  double wave_share = 0;
  double latitude = usual_latitude;  ///< as in state_limits()
};

/// How far a scenario's trajectory tells what happens in it.
enum class Solved {
  Everywhere,   ///< a cell or a short cable: a run can start anywhere in it
  OnSurrogate,  ///< a cable stands for it, and gives its eigenvalues
  ForRanges,    ///< it only says what range is sound
};

/// A small study that stands for some of what the user's simulation will meet.
struct Scenario {
  std::string name;
  std::shared_ptr<const Study> study;
  search::Use use = search::Use::Required;
  Solved solved = Solved::Everywhere;
  Passing passing{};
  bool is_own = false;  ///< it is the user's simulation itself
};

struct Scenarios {
  std::vector<Scenario> all;
  std::vector<std::string> warnings{};
  std::vector<Question> questions{};  ///< of scenarios that have no reference solution
  /// The user's own cell or short cable is run, under their own stimulus and nothing else.
  bool is_stimulus_known = false;
};

enum class Coverage {
  Current,
  Release11,  ///< only the rows that release 1.1 had, by which the suites that it recorded are judged
};

/// Of one region, whose own study comes first. `is_driven_as_given` says that the set-up's stimuli are known, even if
/// none of them lies in this region. Throws SolverError if the model blows up in one of them.
Scenarios scenarios_of(const std::shared_ptr<const Study>& study, bool is_driven_as_given = false,
                       Coverage coverage = Coverage::Current);

/// Those that hold several regions.
Scenarios scenarios_across(const PreparedSetup& setup);

}  // namespace dtcrit
