#pragma once

#include <set>

#include "solvers/setup/setup.hpp"

namespace dtcrit {

/// Tissue with one cell model and one conductivity.
struct Zone {
  std::string name;
  std::size_t cells = 0;  ///< an index into the set-up's
  OrthotropicDiffusivity diffusivity;
  bool is_lesion = false;  ///< it conducts so little that its cells are as good as alone
};

/// Where a set-up's regions lie.
struct Layout {
  std::vector<Zone> zones;
  std::set<std::pair<std::size_t, std::size_t>> junctions{};  ///< zones that touch, the smaller index first
  /// Its tags are zones, and scar and bath are cut out. The nodes of zone k come before `ends[k]`, after those of the
  /// last.
  std::optional<Mesh> mesh{};
  std::vector<std::size_t> ends{};
  std::vector<std::string> assumptions{};
  std::vector<Question> questions{};
};

/// `usual` is the diffusivity of regions that give none. Throws InputError if no tissue is left.
Layout lay_out(const Setup& setup, const Mesh& mesh, Diffusivity usual);

/// Without a mesh: every pair of a cell model and a conductivity that could meet, side by side in the file's order.
Layout lay_out(const Setup& setup, Diffusivity usual);

}  // namespace dtcrit
