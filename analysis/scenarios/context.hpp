#pragma once

#include "analysis/scenarios/scenario.hpp"
#include "analysis/scenarios/waiting_cell.hpp"

namespace dtcrit {

/// What the rows of the table go by.
struct ScenarioContext {
  std::shared_ptr<const Study> own;
  const PreparedSetup* setup = nullptr;  ///< set for the rows that hold several regions, and for them alone
  bool is_given = false;                 ///< the user's stimulus is known
  bool fires = false;                    ///< under its own stimulus, if need be after the end time
  bool is_small = false;                 ///< a cell, or a cable that gains nothing from a surrogate
  /// The usual ways of pacing are tried: the user's stimulus is not known, or does not fire the cell.
  bool uses_usual_pacing = false;
  std::optional<WaitingCell> waiting{};

  [[nodiscard]] const Study& study() const { return *own; }
  [[nodiscard]] bool is_mesh() const { return own->domain.mesh() != nullptr; }
  [[nodiscard]] bool is_cell() const { return own->space().dimension() == 0; }
  [[nodiscard]] std::string own_name() const {
    return is_given ? "given stimulus" : own->stimulus.source == Stimulus::Source::File ? "file's beat" : "gentle beat";
  }
};

/// A scenario that is planned at once, and solved later, beside the others.
struct Draft {
  std::string name;
  std::function<std::shared_ptr<const Study>()> solve;
  std::string reason{};  ///< for it, where its name does not tell
};
using Drafts = std::vector<Draft>;

template <class Solve>
Draft draft(std::string name, Solve solve) {
  return {std::move(name), [solve] { return std::make_shared<const Study>(solve()); }};
}

}  // namespace dtcrit
