#pragma once

#include "lib/model/model.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

/// A model in its file's units, still tied to the variables that it came from.
struct InlinedModel {
  Model model;
  std::vector<std::size_t> state_variables;
  std::vector<std::optional<NodeId>> values;  ///< of each variable that the equations use
  std::vector<NodeId> parameter_defaults;     ///< the file's value of each free parameter
};

/// Substitutes every variable's definition for its uses, applies the user's values, and puts the marked
/// stimulus behind its switch. Refuses loops and variables without a value. The variables in `also` get their
/// values even if no equation uses them.
InlinedModel inline_variables(const ModelSource& source, const ModelOptions& options,
                              std::span<const std::size_t> also = {});

}  // namespace dtcrit
