#include "analysis/spectra/contours.hpp"

#include <algorithm>
#include <map>

namespace dtcrit {
namespace {

constexpr int contour_cells = 161;  // odd, so that no grid line runs along the real axis

/// An edge of the grid is named by the sum of its ends' indices, which is odd in one coordinate.
using GridEdge = std::pair<int, int>;

/// A ring of nodes at which the test fails lies on the window's edge, so that every contour closes.
class ContourGrid {
 public:
  static constexpr int nodes = contour_cells + 3;

  ContourGrid(const PlaneTest& holds, const Viewport& window)
      : holds_(holds), window_(window), inside_(nodes, std::vector<bool>(nodes)) {
    for (int i = 1; i < nodes - 1; ++i) {
      for (int j = 1; j < nodes - 1; ++j) inside_[i][j] = holds(point(i, j));
    }
  }

  /// Marching squares: from each edge that is cut to the next, with the inside on the left.
  [[nodiscard]] std::map<GridEdge, GridEdge> links() const {
    std::map<GridEdge, GridEdge> next;
    for (int i = 0; i + 1 < nodes; ++i) {
      for (int j = 0; j + 1 < nodes; ++j) {
        const std::array<GridEdge, 4> corners{{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}};
        const auto is_in = [&](std::size_t k) { return inside_[corners[k % 4].first][corners[k % 4].second]; };
        const auto edge = [&](std::size_t k) {
          return GridEdge{corners[k % 4].first + corners[(k + 1) % 4].first,
                          corners[k % 4].second + corners[(k + 1) % 4].second};
        };
        for (std::size_t leaves = 0; leaves < 4; ++leaves) {
          if (!is_in(leaves) || is_in(leaves + 1)) continue;
          std::size_t enters = leaves + 1;
          while (!is_in(enters + 1)) ++enters;
          next[edge(leaves)] = edge(enters);
        }
      }
    }
    return next;
  }

  [[nodiscard]] static bool is_on_frame(const GridEdge& edge) {
    return std::min(edge.first, edge.second) < 2 || std::max(edge.first, edge.second) > 2 * (nodes - 2);
  }

  [[nodiscard]] Complex cut(const GridEdge& edge) const {
    const Complex first = point(edge.first / 2, edge.second / 2);
    const Complex second = point((edge.first + 1) / 2, (edge.second + 1) / 2);
    if (is_on_frame(edge)) return first;
    return inside_[edge.first / 2][edge.second / 2] ? crossing(holds_, first, second) : crossing(holds_, second, first);
  }

 private:
  [[nodiscard]] Complex point(int i, int j) const {
    const auto along = [](const Range& range, int index) {
      return std::lerp(range.low, range.high, std::clamp(index - 1, 0, contour_cells) / double{contour_cells});
    };
    return {along(window_.x, i), along(window_.y, j)};
  }

  const PlaneTest& holds_;
  Viewport window_;
  std::vector<std::vector<bool>> inside_;
};

}  // namespace

Complex crossing(const PlaneTest& holds, Complex inside, Complex outside) {
  for (int halving = 0; halving < 40; ++halving) {
    const Complex middle = (inside + outside) / 2.0;
    (holds(middle) ? inside : outside) = middle;
  }
  return inside;
}

Area trace_area(const PlaneTest& holds, const Viewport& window) {
  const ContourGrid grid(holds, window);
  std::map<GridEdge, GridEdge> next = grid.links();
  Area area;
  while (!next.empty()) {
    const GridEdge first = next.begin()->first;
    area.boundary.emplace_back();
    for (GridEdge at = first;;) {
      area.outline.push_back(grid.cut(at));
      if (ContourGrid::is_on_frame(at))
        area.boundary.emplace_back();
      else
        area.boundary.back().push_back(area.outline.back());
      const auto link = next.extract(at);
      if (link.empty()) break;
      at = link.mapped();
    }
    // The way to each loop is walked there and back, and so encloses nothing.
    area.outline.push_back(Complex(area.outline.front()));
  }
  std::erase_if(area.boundary, [](const Curve& curve) { return curve.size() < 2; });
  return area;
}

bool are_alike(std::span<const Curve> some, std::span<const Curve> others) {
  return std::ranges::equal(some, others, [](const Curve& a, const Curve& b) {
    return std::ranges::equal(a, b, [](Complex x, Complex y) { return std::abs(x - y) < 1e-4; });
  });
}

}  // namespace dtcrit
