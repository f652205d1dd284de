#pragma once

#include <optional>

#include "lib/scheme/scheme.hpp"

namespace dtcrit {

/// One Runge-Kutta method's coefficients. The stages' times are the sums of the rows of a.
struct ButcherTable {
  std::vector<std::vector<double>> a;  ///< square
  std::vector<double> b;
};

/// A Runge-Kutta scheme that is explicit in the cells. Diffusion is explicit too, unless it has a table of its own.
struct Tableau {
  std::string name;
  int order = 1;
  ButcherTable explicit_part;
  std::optional<ButcherTable> implicit_part{};  ///< lower triangular, with as many stages
};

/// An order condition that a tableau does not meet.
struct UnmetCondition {
  int order = 0;
  std::string formula;  ///< such as "sum(b * A c) = 1/6"
  double value = 0;     ///< of its left side
};

/// The first one up to this order, by Butcher's rooted trees; for an IMEX pair, by trees of two colours.
std::optional<UnmetCondition> first_unmet_condition(const Tableau& tableau, int order);

/// The tableau must have been checked, as read_tableau() does.
Scheme runge_kutta(const Tableau& tableau);

/// Whether it ends in .toml, and so is no name.
bool is_scheme_file(const std::string& name_or_path);

/// Reads a file of format 1, with a tableau or a multistep scheme. Throws InputError, with the line, unless it has its
/// stated order.
Scheme read_tableau(const std::string& file);
Scheme parse_tableau(const std::string& text, const std::string& file);

}  // namespace dtcrit
