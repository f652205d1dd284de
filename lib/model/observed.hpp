#pragma once

#include "lib/model/interpreter.hpp"
#include "lib/model/model.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

/// Computes some of a model's named states and variables from its state, in its file's units.
class ObservedVariables {
 public:
  /// `model` must have been built from `source` with `options`. Without a source, only states can be named. Throws
  /// InputError.
  ObservedVariables(const Model& model, const ModelSource* source, const ModelOptions& options,
                    const std::vector<std::string>& names);

  /// In full, and in the order given.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// `paced` says that the file's own stimulus is on.
  [[nodiscard]] std::vector<double> operator()(std::span<const double> state, double time, bool paced) const;

 private:
  std::vector<std::string> names_;
  std::vector<std::pair<std::size_t, double>> states_;  ///< for each input that is a state: the model's, and its scale
  double time_unit_ms_;
  Interpreter values_;
};

}  // namespace dtcrit
