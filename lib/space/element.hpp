#pragma once

#include "lib/space/mesh.hpp"

namespace dtcrit {

/// An element's basis functions at one point of its quadrature rule.
struct BasisAt {
  double weight = 0;  ///< the share of the element's measure that the point stands for
  std::array<double, 8> values{};
  std::array<Point, 8> gradients{};
};

/// What finite elements need of one element of any shape.
class Element {
 public:
  Element(const Mesh& mesh, std::size_t index);

  [[nodiscard]] std::span<const BasisAt> points() const {
    return points_.empty() ? std::span(&only_point_, 1) : std::span(points_);
  }
  [[nodiscard]] double measure() const { return measure_; }
  /// The integral of the product of two corners' basis functions.
  [[nodiscard]] double mass(std::size_t a, std::size_t b) const;
  /// Relative to the usual order of corners; in a surface, as seen along z.
  [[nodiscard]] bool is_inverted() const { return is_inverted_; }

 private:
  void integrate_mapped(const Mesh& mesh, std::size_t index);

  BasisAt only_point_;  ///< of a simplex
  std::vector<BasisAt> points_;
  std::size_t simplex_corners_ = 0;
  double measure_ = 0;
  bool is_inverted_ = false;
};

}  // namespace dtcrit
