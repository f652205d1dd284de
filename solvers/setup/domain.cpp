#include "solvers/setup/domain.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "lib/space/cable.hpp"
#include "lib/support/limits.hpp"

namespace dtcrit {
namespace {

void make_mesh(const Settings& settings, Domain& domain) {
  Mesh mesh = mesh_of(settings);
  const bool has_fibres = !mesh.fibres.empty();
  note_missing_fibres(mesh);
  domain = mesh_domain(std::move(mesh), domain.diffusivity, settings.mass.value_or(Mass::Consistent));
  if (has_fibres && domain.diffusivity.along == domain.diffusivity.across) {
    domain.warnings.emplace_back(
        "the fibres have no effect, as diffusion is the same along and across them; give two values, as in --diffusion "
        "0.001,0.00025");
  }
}

void make_cable(const Settings& settings, Domain& domain) {
  if (domain.diffusivity.along != domain.diffusivity.across)
    throw InputError("a cable has one diffusivity; two need --mesh");
  settings.read("dx length");
  const double dx = settings.dx.value_or(default_dx);
  // The default length gives way, so that any spacing is kept exactly.
  domain.length =
      settings.length.value_or(dx * std::max(8.0, std::round(std::max(1.0, 16 * domain.front_width()) / dx)));
  const double intervals = std::round(domain.length / dx);
  if (intervals < 2)
    throw InputError(fmt::format("a cable of {:g} cm needs a --dx of at most half that, not {:g}", domain.length, dx));
  if (intervals >= static_cast<double>(limits::nodes))
    throw InputError(
        fmt::format("the cable would have {:.3g} nodes, more than the limit of {}", intervals + 1, limits::nodes));
  if (std::abs(intervals * dx / domain.length - 1) > 1e-9) {
    domain.length = intervals * dx;
    domain.warnings.push_back(
        fmt::format("the cable's length is rounded to {:g} cm, a whole number of --dx", domain.length));
  }
  domain.mass = settings.mass.value_or(Mass::Lumped);
  domain.space = std::make_shared<Cable>(domain.length, static_cast<std::size_t>(intervals), domain.diffusivity.along,
                                         domain.mass);
}

}  // namespace

Diffusivity diffusivity_of(const Settings& settings) {
  if (!settings.diffusion.empty() && !settings.conductivity.empty())
    throw InputError("give --diffusion or --conductivity, not both");
  settings.read(settings.conductivity.empty() ? "diffusion" : "conductivity chi cm");
  if (!settings.diffusion.empty()) return {settings.diffusion.front(), settings.diffusion.back()};
  if (settings.conductivity.empty()) return {0.001, 0.001};
  // 1 S/m is 10 mS/cm, and mS/cm over uF/cm^3 is cm^2/ms.
  const double factor = 10 / (settings.surface_to_volume * settings.capacitance);
  return {factor * settings.conductivity.front(), factor * settings.conductivity.back()};
}

Mesh mesh_of(const Settings& settings) {
  if (settings.length) throw InputError("--length is the cable's; a mesh has its own size");
  if (settings.dx && !is_generated_mesh(settings.mesh))
    throw InputError("--dx does not apply to a mesh file, which has its own spacing");
  settings.read(is_generated_mesh(settings.mesh) ? "mesh fibre dx"
                                                 : "mesh fibre mesh-unit tag-array fibre-array sheet-array");
  Mesh mesh = load_mesh(settings.mesh, settings.mesh_unit, settings.dx.value_or(default_dx), settings.mesh_arrays);
  if (settings.fibre) mesh.fibres = {*settings.fibre};
  return mesh;
}

void note_missing_fibres(Mesh& mesh) {
  const auto missing = static_cast<std::size_t>(std::ranges::count(mesh.fibres, Point{}));
  if (missing == 0) return;
  mesh.warnings.push_back(
      fmt::format("{}: the fibre direction is zero in {} elements, which therefore conduct as across the fibres in "
                  "every direction. In openCARP such elements are a bath",
                  mesh.name, missing == mesh.fibres.size() ? "all" : std::to_string(missing)));
}

const Mesh* Domain::mesh() const {
  const auto* elements = dynamic_cast<const FiniteElements*>(space.get());
  return elements == nullptr ? nullptr : &elements->mesh();
}

Domain cell_domain() { return {Tissue::Cell, std::make_shared<Cable>(Cable::single_cell()), 0, {}, Mass::Lumped, {}}; }

Domain cable_domain(std::size_t intervals, double dx, double diffusivity, Mass mass) {
  const double length = dx * static_cast<double>(intervals);
  return {Tissue::Cable, std::make_shared<Cable>(length, intervals, diffusivity, mass),
          length,        {diffusivity, diffusivity},
          mass,          {}};
}

Domain mesh_domain(Mesh mesh, Diffusivity diffusivity, Mass mass) {
  Domain domain{Tissue::Mesh, nullptr, 0, diffusivity, mass, mesh.warnings};
  domain.space = std::make_shared<FiniteElements>(std::move(mesh), diffusivity, mass);
  const auto [low, high] = domain.space->bounds();
  domain.length = distance(low, high);
  return domain;
}

Domain make_domain(const Settings& settings) {
  Domain domain;
  domain.tissue = settings.tissue.value_or(settings.mesh.empty() ? Tissue::Cable : Tissue::Mesh);
  if ((domain.tissue == Tissue::Mesh) == settings.mesh.empty())
    throw InputError(settings.mesh.empty() ? "--tissue mesh needs --mesh" : "give --mesh or --tissue, not both");
  settings.read("tissue");
  if (domain.tissue == Tissue::Cell) return cell_domain();
  settings.read("mass");
  domain.diffusivity = diffusivity_of(settings);
  if (domain.tissue == Tissue::Mesh)
    make_mesh(settings, domain);
  else
    make_cable(settings, domain);
  return domain;
}

}  // namespace dtcrit
