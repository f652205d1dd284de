#include "lib/scheme/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lib/support/error.hpp"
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
  for (const std::string& name : split(lower_case(list), ',')) {
    if (name != "all" && name != "paper" && name != "unsplit") choose(find(name));
    for (std::size_t i = 0; i < schemes_.size(); ++i) {
      if (name == "all" || (name == "paper" && i < schemes_in_paper) ||
          (name == "unsplit" && !schemes_[i].with_options))
        choose(schemes_[i]);
    }
  }
  return chosen;
}

}  // namespace dtcrit
