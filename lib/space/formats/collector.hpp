#pragma once

#include "lib/space/mesh.hpp"

namespace dtcrit {

/// Gathers a file's elements into a mesh. Those of the highest dimension are the tissue. Others are boundaries,
/// and are left out, except for lines that join what is not joined otherwise.
class ElementCollector {
 public:
  /// A line along another element's edge usually marks a boundary. In a format where all lines conduct, it is kept.
  explicit ElementCollector(Mesh& mesh, bool all_lines_conduct = false)
      : mesh_(mesh), all_lines_conduct_(all_lines_conduct) {}

  /// `nodes` begin with the corners; any more make the element quadratic, and it is then taken by its corners.
  void add(std::size_t number, ElementShape shape, std::span<const std::uint32_t> nodes, int tag = 0);
  /// Returns how many elements were left out.
  std::size_t finish(const std::string& file);

 private:
  struct Line {
    std::size_t number;
    std::array<std::uint32_t, 2> ends;
    int tag;
  };

  void keep(std::size_t number, ElementShape shape, std::span<const std::uint32_t> corners, int tag);
  void keep_joining_lines(const std::string& file);

  Mesh& mesh_;
  bool all_lines_conduct_;
  std::vector<Line> lines_;
  std::size_t seen_ = 0;
  std::size_t quadratic_ = 0;
};

/// The mean of a direction at an element's corners. A direction has no sign, so each is first turned like the first.
Point mean_direction(std::span<const std::uint32_t> corners, std::span<const Point> at_nodes);

/// Puts the upper corners of a hexahedron or a prism over the lower ones that they belong to. Formats, and writers of
/// one format, differ in their order.
void untwist(std::span<std::uint32_t> corners, std::span<const Point> points);

}  // namespace dtcrit
