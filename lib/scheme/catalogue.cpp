#include "lib/scheme/catalogue.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "lib/scheme/tableau.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

constexpr std::size_t schemes_in_paper = 9;

}  // namespace

SchemeCatalogue::SchemeCatalogue()
    : schemes_{forward_euler(),
               forward_backward_euler(),
               rush_larsen_fbe(),
               sbdf2(),
               rush_larsen_cnab(false),
               strang_rk2(),
               strang_rk4(),
               deferred_correction(2),
               deferred_correction(3),
               rush_larsen_fe(),
               rush_larsen_cnab(true),
               generalised_rush_larsen_1(),
               generalised_rush_larsen_2()} {
  for (const Exponential cell_step : {Exponential::None, Exponential::Gates, Exponential::All}) {
    for (const auto diffusion : {ImplicitDiffusion::BackwardEuler, ImplicitDiffusion::CrankNicolson})
      add(godunov(cell_step, diffusion));
  }
  for (const Scheme& scheme :
       {explicit_midpoint(), classical_runge_kutta(), godunov_adaptive(ImplicitDiffusion::BackwardEuler),
        godunov_adaptive(ImplicitDiffusion::CrankNicolson), strang_adaptive(), sbdf3(),
        crank_nicolson_adams_bashforth()})
    add(scheme);
}

void SchemeCatalogue::add(Scheme scheme) {
  scheme.name = lower_case(scheme.name);
  require_complete(scheme);
  if (std::any_of(schemes_.begin(), schemes_.end(), [&](const Scheme& other) { return other.name == scheme.name; })) {
    throw InputError(fmt::format("there is a scheme '{}' already", scheme.name));
  }
  schemes_.push_back(std::move(scheme));
}

const Scheme& SchemeCatalogue::find(const std::string& name) const {
  std::vector<std::string> names;
  for (const Scheme& scheme : schemes_) {
    if (scheme.name == lower_case(name)) return scheme;
    names.push_back(scheme.name);
  }
  const std::string nearest = suggestion(name, names);
  throw InputError(fmt::format("there is no scheme '{}'{}", name,
                               nearest.empty() ? "; the schemes are " + join(names, ", ") : nearest));
}

std::vector<Scheme> SchemeCatalogue::select(const std::string& list) const {
  std::vector<Scheme> chosen;
  const auto choose = [&](const Scheme& scheme) {
    if (std::none_of(chosen.begin(), chosen.end(), [&](const Scheme& other) { return other.name == scheme.name; }))
      chosen.push_back(scheme);
  };
  for (const std::string& typed : split(list, ',')) {
    const std::string name = lower_case(typed);
    if (is_scheme_file(name)) {
      const Scheme scheme = read_tableau(typed);
      const auto is_other = [&](const Scheme& other) {
        return lower_case(other.name) == lower_case(scheme.name) && other.definition != scheme.definition;
      };
      if (std::ranges::any_of(schemes_, is_other) || std::ranges::any_of(chosen, is_other))
        throw InputError(
            {typed}, fmt::format("there is another scheme named '{}'; give this one a name of its own", scheme.name));
      choose(scheme);
      continue;
    }
    if (name != "all" && name != "paper" && name != "unsplit") choose(find(name));
    for (std::size_t i = 0; i < schemes_.size(); ++i) {
      if (name == "all" || (name == "paper" && i < schemes_in_paper) ||
          (name == "unsplit" && !schemes_[i].with_options && !schemes_[i].is_on_request))
        choose(schemes_[i]);
    }
  }
  return chosen;
}

}  // namespace dtcrit
