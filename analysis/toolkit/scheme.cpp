#include <fmt/format.h>

#include <cmath>

#include "analysis/spectra/regions.hpp"
#include "analysis/spectra/spectra.hpp"
#include "analysis/toolkit/parts.hpp"
#include "lib/scheme/tableau.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit::toolkit {

Scheme::Scheme(const std::string& name_or_path, const Options& options) {
  const Settings settings = settings_from(options, scheme_option_names(), "a scheme");
  // A path may have commas, which would make it a list.
  const std::vector<dtcrit::Scheme> found =
      is_scheme_file(name_or_path) ? std::vector{read_tableau(name_or_path)} : SchemeCatalogue().select(name_or_path);
  if (found.size() != 1)
    throw InputError(fmt::format("'{}' names {} schemes, and not one", name_or_path, found.size()));
  parts_ = std::make_shared<const Parts>(Parts{options, found[0], choose_scheme(found[0], settings).schemes[0]});
}

const std::string& Scheme::name() const { return parts_->scheme.name; }
const std::string& Scheme::description() const { return parts_->scheme.description; }
int Scheme::order() const { return parts_->scheme.order; }

double Scheme::growth(std::complex<double> z) const {
  return std::isfinite(z.real()) && std::isfinite(z.imag()) ? growth_factor(parts_->scheme, z) : std::nan("");
}

std::optional<double> Scheme::real_axis_limit() const { return dtcrit::real_axis_limit(parts_->scheme); }
std::optional<double> Scheme::imaginary_axis_limit() const { return dtcrit::imaginary_axis_limit(parts_->scheme); }

Matrix Scheme::amplification(const Model& model, std::span<const double> y, double dt, double diffusion) const {
  if (y.size() != model.size())
    throw InputError(fmt::format("the model has {} states, and not {}", model.size(), y.size()));
  if (!(dt > 0) || !std::isfinite(dt)) throw InputError(fmt::format("the step must be positive, and not {:g}", dt));
  if (!std::isfinite(diffusion)) throw InputError("the entry for diffusion must be finite");
  const Cell& cell = model.parts().cell;
  const FourierMode mode =
      FourierMode::of_model(cell.model(), parts_->scheme, jacobian_at(cell, y), std::abs(diffusion));
  dtcrit::Matrix matrix = amplification_matrix(parts_->scheme, mode, dt);
  return {matrix.size, std::move(matrix.values)};
}

}  // namespace dtcrit::toolkit
