#include "solvers/setup/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <climits>

#include "solvers/setup/problem.hpp"

namespace dtcrit {

namespace {

/// The last explicit claim, else the last region that takes the rest.
template <class Regions>
std::optional<std::size_t> claimant(const Regions& regions, int tag, const Point& centre, double share_of_x = -1) {
  std::optional<std::size_t> rest;
  for (std::size_t k = regions.size(); k-- > 0;) {
    const Claim& claim = regions[k].claim;
    if (claim.place ? claim.place->weight(centre) > 0 : std::ranges::count(claim.tags, tag) > 0) return k;
    if (claim.layer && share_of_x >= claim.layer->first && share_of_x < claim.layer->second) return k;
    if (claim.takes_the_rest() && !rest) rest = k;
  }
  return rest;
}

using Pair = std::pair<std::size_t, std::size_t>;  // a cell region and a conduction region

std::size_t add_zone(const Setup& setup, Pair pair, Diffusivity usual, Layout& layout) {
  const std::string& cells = setup.cells[pair.first].name;
  const ConductionRegion& conduction = setup.conduction[pair.second];
  const bool is_named_by_conduction = setup.cells.size() == 1 && setup.conduction.size() > 1;
  const std::string name = is_named_by_conduction                                     ? conduction.name
                           : setup.conduction.size() == 1 || cells == conduction.name ? cells
                                                                                      : cells + " / " + conduction.name;
  layout.zones.push_back({name, pair.first, conduction.diffusivity.value_or(OrthotropicDiffusivity{usual})});
  return layout.zones.size() - 1;
}

void require_tissue(const Setup& setup, const Layout& layout) {
  if (layout.zones.empty()) throw InputError({setup.file}, "has no tissue that conducts: all of it is scar or bath");
}

bool is_muscle(const Setup& setup, int tag) {
  return setup.muscle_tags.empty() || std::ranges::count(setup.muscle_tags, tag) > 0;
}

std::vector<bool> bath_of(const Setup& setup, const Mesh& mesh) {
  const bool fibres_tell = setup.bath_lacks_fibres && mesh.fibres.size() == mesh.elements() &&
                           !std::ranges::all_of(mesh.fibres, [](const Point& fibre) { return fibre == Point{}; });
  std::vector<bool> is_bath(mesh.elements());
  for (std::size_t element = 0; element < mesh.elements(); ++element)
    is_bath[element] = (!mesh.tags.empty() && !is_muscle(setup, mesh.tag(element))) ||
                       (fibres_tell && mesh.fibres[element] == Point{});
  return is_bath;
}

/// A wave there would have a thirtieth of its speed elsewhere, and a front far narrower than any grid's spacing.
void mark_lesions(Layout& layout) {
  constexpr double most_share = 1e-3;
  const auto fastest = [](const Zone& zone) { return std::max(zone.diffusivity.along, zone.diffusivity.across); };
  const double best = fastest(std::ranges::max(layout.zones, {}, fastest));
  for (Zone& zone : layout.zones) {
    zone.is_lesion = fastest(zone) <= most_share * best;
    if (zone.is_lesion)
      layout.assumptions.push_back(
          fmt::format("'{}' hardly conducts, and is taken for a lesion that is meant to block: its cells must bear the "
                      "step, but no wave is sought in it",
                      zone.name));
  }
  std::erase_if(layout.junctions, [&](const auto& pair) {
    return layout.zones[pair.first].is_lesion || layout.zones[pair.second].is_lesion;
  });
}

/// A node that zones share has the cells of the first.
void order_nodes(Layout& layout) {
  Mesh& mesh = *layout.mesh;
  std::vector<std::size_t> zone_of(mesh.points.size(), SIZE_MAX);
  for (std::size_t element = 0; element < mesh.elements(); ++element) {
    const auto zone = static_cast<std::size_t>(mesh.tag(element));
    for (const std::uint32_t node : mesh.element(element)) {
      if (zone_of[node] != SIZE_MAX && zone_of[node] != zone) layout.junctions.insert(std::minmax(zone_of[node], zone));
      zone_of[node] = std::min(zone_of[node], zone);
    }
  }
  std::vector<std::size_t> order;
  for (std::size_t zone = 0; zone < layout.zones.size(); ++zone) {
    for (std::size_t node = 0; node < zone_of.size(); ++node) {
      if (zone_of[node] == zone) order.push_back(node);
    }
    layout.ends.push_back(order.size());
    mesh.diffusivity_of_tag[static_cast<int>(zone)] = layout.zones[zone].diffusivity;
  }
  reorder_nodes(mesh, order);
}

/// Gives the region of this name all the tissue.
template <class Regions>
void spread_region(const std::string& name, Regions& regions) {
  const auto found = std::ranges::find(regions, name, &Regions::value_type::name);
  if (found == regions.end()) return;
  regions = {*found};
  regions[0].claim = {};
}

/// A region that holds no element is more likely misplaced than unwanted.
void ask_about_empty_regions(const Setup& setup, const std::set<std::size_t>& used_cells,
                             const std::set<std::size_t>& used_conduction, Layout& layout) {
  std::set<std::string> names;
  for (std::size_t k = 0; k < setup.cells.size(); ++k) {
    if (!used_cells.contains(k) && !setup.cells[k].claim.takes_the_rest()) names.insert(setup.cells[k].name);
  }
  for (std::size_t k = 0; k < setup.conduction.size(); ++k) {
    const ConductionRegion& region = setup.conduction[k];
    if (used_conduction.contains(k) || region.claim.takes_the_rest()) continue;
    if (region.is_scar())
      layout.assumptions.push_back(fmt::format("the scar '{}' holds no element of the mesh", region.name));
    else
      names.insert(region.name);
  }
  if (names.empty()) return;
  Question question{
      fmt::format("{}: the region '{}' holds no element of the mesh", setup.file, fmt::join(names, "', as well as '")),
      {},
      "--mesh or --mesh-unit, for a mesh that has it",
      {},
      true};
  for (const std::string& name : names) {
    question.readings.push_back({fmt::format("the tissue has the region '{}'", name), [name](Problem& problem) {
                                   spread_region(name, problem.setup.cells);
                                   spread_region(name, problem.setup.conduction);
                                 }});
  }
  layout.questions.push_back(std::move(question));
}

}  // namespace

Layout lay_out(const Setup& setup, const Mesh& mesh, Diffusivity usual) {
  constexpr int scar = -1;
  std::vector<Pair> pairs(mesh.elements());
  std::map<Pair, int> zone_of;
  std::set<int> unclaimed;
  std::set<std::size_t> used_cells;
  std::set<std::size_t> used_conduction;
  const std::vector<bool> is_bath = bath_of(setup, mesh);
  const auto [first, last] = std::ranges::minmax(mesh.points, {}, [](const Point& point) { return point[0]; });
  for (std::size_t element = 0; element < mesh.elements(); ++element) {
    const Point centre = mesh.centre(element);
    const int tag = mesh.tags.empty() && !setup.muscle_tags.empty() ? setup.muscle_tags[0] : mesh.tag(element);
    const auto cells = claimant(setup.cells, tag, centre, (centre[0] - first[0]) / (last[0] - first[0]));
    const auto conduction = claimant(setup.conduction, tag, centre);
    pairs[element] = {cells.value_or(0), conduction.value_or(0)};
    used_cells.insert(pairs[element].first);
    used_conduction.insert(pairs[element].second);
    if (is_bath[element]) continue;
    zone_of[pairs[element]] = scar;
    if ((!cells || !conduction) && !setup.conduction[pairs[element].second].is_scar()) unclaimed.insert(tag);
  }

  Layout layout;
  if (const auto bath = std::count(is_bath.begin(), is_bath.end(), true); bath > 0)
    layout.assumptions.push_back(
        fmt::format("{} elements are a bath, as {}, and are cut out", bath,
                    setup.muscle_tags.empty() ? "they have no fibre direction" : "their tags are not the muscle's"));
  for (auto& [pair, zone] : zone_of) {
    if (setup.conduction[pair.second].is_scar())
      layout.assumptions.push_back(
          fmt::format("'{}' is scar: its elements are cut out, and no current crosses its border",
                      setup.conduction[pair.second].name));
    else
      zone = static_cast<int>(add_zone(setup, pair, usual, layout));
  }
  require_tissue(setup, layout);
  ask_about_empty_regions(setup, used_cells, used_conduction, layout);
  if (!unclaimed.empty())
    layout.assumptions.push_back(fmt::format(
        "no region claims the elements with the tag(s) {}, so the first one has them", fmt::join(unclaimed, ", ")));

  Mesh tagged = mesh;
  tagged.tags.resize(mesh.elements());
  for (std::size_t element = 0; element < mesh.elements(); ++element)
    tagged.tags[element] = is_bath[element] ? scar : zone_of[pairs[element]];
  layout.mesh = tagged.with_elements([&](auto, std::size_t element) { return tagged.tags[element] != scar; });
  layout.mesh->is_regular = mesh.is_regular;
  layout.mesh->warnings = mesh.warnings;
  order_nodes(layout);
  mark_lesions(layout);
  return layout;
}

Layout lay_out(const Setup& setup, Diffusivity usual) {
  std::set<Pair> pairs;
  const auto add = [&](int tag) {
    if (is_muscle(setup, tag))
      pairs.emplace(claimant(setup.cells, tag, {}).value_or(0), claimant(setup.conduction, tag, {}).value_or(0));
  };
  const auto add_claims = [&](const auto& regions) {
    for (const auto& region : regions) std::ranges::for_each(region.claim.tags, add);
    if (std::ranges::any_of(regions, [](const auto& region) { return region.claim.takes_the_rest(); })) add(INT_MIN);
  };
  std::ranges::for_each(setup.muscle_tags, add);
  add_claims(setup.cells);
  add_claims(setup.conduction);
  // Regions that no tag tells apart may be given theirs on the simulator's command line.
  for (std::size_t k = 0; k < setup.cells.size(); ++k) {
    const std::vector<int>& tags = setup.cells[k].claim.tags;
    const bool is_bath = !tags.empty() && std::ranges::none_of(tags, [&](int tag) { return is_muscle(setup, tag); });
    if (!is_bath && std::ranges::count(pairs, k, &Pair::first) == 0)
      pairs.emplace(k, std::min(k, setup.conduction.size() - 1));
  }

  Layout layout;
  for (const Pair& pair : pairs) {
    if (setup.conduction[pair.second].is_scar()) continue;
    if (const std::size_t zone = add_zone(setup, pair, usual, layout); zone > 0)
      layout.junctions.emplace(zone - 1, zone);
  }
  require_tissue(setup, layout);
  if (layout.zones.size() > 1)
    layout.assumptions.emplace_back("without the mesh, each region is taken to touch the next alone");
  mark_lesions(layout);
  return layout;
}

}  // namespace dtcrit
