#pragma once

#include "lib/model/arithmetic.hpp"
#include "lib/model/source.hpp"

namespace dtcrit {

/// Describes a model in C++. The expressions are recorded rather than evaluated, so the model gets exact
/// derivatives and compiled kernels like any file's. Write branches with select(), not with if.
/// Time is in ms.
class ModelBuilder {
 public:
  explicit ModelBuilder(const std::string& name);
  ModelBuilder(const ModelBuilder&) = delete;
  ModelBuilder& operator=(const ModelBuilder&) = delete;

  /// The membrane potential, in mV or dimensionless.
  Expr potential(const std::string& name, double initial, bool in_millivolts = true);
  Expr state(const std::string& name, double initial);
  /// A constant that settings and sweeps can change by name.
  Expr parameter(const std::string& name, double value);
  Expr time() { return source_.value_of(*source_.time); }

  /// Throws InputError unless `state` came from potential() or state().
  void set_derivative(Expr state, Expr value);

  [[nodiscard]] const ModelSource& source() const { return source_; }

 private:
  Variable& add(const std::string& name);

  ModelSource source_;
};

}  // namespace dtcrit
