#pragma once

#include "analysis/spectra/spectra.hpp"

namespace dtcrit {

struct Sensitivity {
  std::string parameter;
  double value = 0;  ///< d ln|lambda_min| / d ln p
  /// It is a central difference of two whole analyses. Otherwise it is an estimate from one cell.
  bool is_confirmed = false;
  double parameter_value = 0;  ///< in the file's units
  /// How far the slope on either side lies from `value`. It is large at a kink, where the peak passes to another
  /// moment.
  double spread = 0;
};

/// For each kind of matrix, those of every constant that the equations use, largest first. A constant that is zero, or
/// that chooses among branches as a cell type does, has none. The study must have its source.
std::vector<std::vector<Sensitivity>> find_sensitivities(const Study& study, const std::vector<MatrixKind>& kinds);

/// The constants of a model's source by their full names, with the values that the options leave them.
std::vector<std::pair<std::string, double>> constants_of(const ModelSource& source, const ModelOptions& options);

}  // namespace dtcrit
