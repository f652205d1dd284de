#pragma once

#include "lib/scheme/scheme.hpp"

namespace dtcrit {

Scheme forward_euler();
Scheme forward_backward_euler();
Scheme rush_larsen_fbe();
Scheme rush_larsen_fe();
Scheme sbdf2();
Scheme rush_larsen_cnab(bool guarded);
Scheme strang_rk2();
Scheme strang_rk4();
Scheme deferred_correction(int order);
Scheme generalised_rush_larsen_1();
Scheme generalised_rush_larsen_2();

Scheme godunov(Exponential cell_step, ImplicitDiffusion diffusion, const SplittingOptions& options = {});

Scheme explicit_midpoint();
Scheme classical_runge_kutta();
Scheme godunov_adaptive(ImplicitDiffusion diffusion, const SplittingOptions& options = {});
Scheme strang_adaptive();
Scheme sbdf3();
Scheme crank_nicolson_adams_bashforth();

/// Schemes by name. It starts with the built-in ones, and a program may add its own.
class SchemeCatalogue {
 public:
  SchemeCatalogue();

  void add(Scheme scheme);
  [[nodiscard]] const std::vector<Scheme>& all() const { return schemes_; }
  /// In any letter case. Throws InputError, with the nearest names.
  [[nodiscard]] const Scheme& find(const std::string& name) const;
  /// A list separated by commas. "paper" stands for the paper's nine, "unsplit" for all but the Godunov
  /// splittings and those on request, and "all" for all. A name that ends in .toml is a scheme's file.
  [[nodiscard]] std::vector<Scheme> select(const std::string& list) const;

 private:
  std::vector<Scheme> schemes_;
};

}  // namespace dtcrit
