#pragma once

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A small study that stands for some of what the user's simulation will meet.
struct Situation {
  enum class Kind {
    /// A cell or a short cable. Its accurate solution is known at every node, so a run can start anywhere in it.
    Solved,
    /// A piece of a mesh, or a junction of two regions. Runs start at time 0, and are cut short if they are long.
    Piece,
    /// The user's own large tissue. It is run once, at the step found, if that is quick.
    Whole,
  };

  std::string name;
  std::shared_ptr<const Study> study;
  Kind kind = Kind::Solved;
  /// Its few beats stand for many, so a state that creeps away from its true range fails before it has gone far.
  bool watches_drift = false;
};

struct Situations {
  std::vector<Situation> all;
  std::vector<std::string> warnings;
};

/// With a stimulus or a protocol given, that alone; otherwise the usual ways of pacing too. The first one is the
/// study itself, which must outlive the result. Throws SolverError if the model blows up in one of them.
Situations situations_of(const Study& study);

/// What the usual pulses are multiplied by: 1 for a potential in mV, whose action potential is about 100 high;
/// otherwise in proportion. It has the sign of the action potential.
double usual_stimulus_scale(const Study& study);

/// A cable that is long enough for a wave to form and to fail, with the study's spacing and mass matrix.
/// `widths` is its length in widths of the front.
Domain short_cable(const Study& study, double widths, double diffusivity);

/// The study's own stimulus, moved to the left end of a cable.
Stimulus stimulus_at_left_end(const Study& study, const Domain& cable);

}  // namespace dtcrit
