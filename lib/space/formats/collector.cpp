#include "lib/space/formats/collector.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "dtcrit/errors.hpp"
#include "lib/support/limits.hpp"

namespace dtcrit {

void ElementCollector::keep(std::size_t number, ElementShape shape, std::span<const std::uint32_t> corners, int tag) {
  mesh_.add_element(shape, corners);
  mesh_.numbers.push_back(number);
  mesh_.tags.push_back(tag);
}

void ElementCollector::add(std::size_t number, ElementShape shape, std::span<const std::uint32_t> nodes, int tag) {
  ++seen_;
  const std::size_t dimension = dimension_of(shape);
  if (shape == ElementShape::Line) lines_.push_back({number, {nodes[0], nodes[1]}, tag});
  if (dimension < mesh_.dimension) return;
  if (dimension > mesh_.dimension) {
    mesh_ = Mesh{mesh_.name, dimension, std::move(mesh_.points), {}, {}, {}, std::move(mesh_.warnings)};
    quadratic_ = 0;
  }
  quadratic_ += nodes.size() > corner_count(shape) ? 1 : 0;
  keep(number, shape, nodes.first(corner_count(shape)), tag);
}

void ElementCollector::keep_joining_lines(const std::string& file) {
  std::set<std::pair<std::uint32_t, std::uint32_t>> joining;
  std::vector<bool> has_line(mesh_.points.size());
  for (const Line& line : lines_) {
    joining.insert(std::minmax(line.ends[0], line.ends[1]));
    has_line[line.ends[0]] = has_line[line.ends[1]] = true;
  }
  for (std::size_t e = 0; e < mesh_.elements() && !all_lines_conduct_; ++e) {
    for (const std::uint32_t a : mesh_.element(e)) {
      if (!has_line[a]) continue;
      for (const std::uint32_t b : mesh_.element(e)) joining.erase({a, b});
    }
  }
  const std::size_t before = mesh_.elements();
  for (const Line& line : lines_) {
    if (joining.contains(std::minmax(line.ends[0], line.ends[1])))
      keep(line.number, ElementShape::Line, line.ends, line.tag);
  }
  if (mesh_.elements() > before)
    mesh_.warnings.push_back(
        fmt::format("{}: {} line element(s) join the others; each is taken to be one unit of the file thick, and to "
                    "conduct as along the fibres",
                    file, mesh_.elements() - before));
}

std::size_t ElementCollector::finish(const std::string& file) {
  if (mesh_.points.size() > limits::nodes)
    throw InputError({file}, fmt::format("has more than the limit of {} nodes", limits::nodes));
  if (mesh_.dimension > 1 && !lines_.empty()) keep_joining_lines(file);
  if (quadratic_ > 0)
    mesh_.warnings.push_back(
        fmt::format("{}: {} quadratic element(s) are taken by their corners. If your simulator uses their other nodes, "
                    "its explicit limit is several times lower than this one",
                    file, quadratic_));
  return seen_ - mesh_.numbers.size();
}

Point mean_direction(std::span<const std::uint32_t> corners, std::span<const Point> at_nodes) {
  Point sum{};
  for (const std::uint32_t corner : corners) {
    const double sign = dot(sum, at_nodes[corner]) < 0 ? -1 : 1;
    for (std::size_t axis = 0; axis < 3; ++axis) sum[axis] += sign * at_nodes[corner][axis];
  }
  return sum;
}

void untwist(std::span<std::uint32_t> corners, std::span<const Point> points) {
  const std::size_t half = corners.size() / 2;
  const std::span<std::uint32_t> upper = corners.last(half);
  std::vector<std::uint32_t> trial(upper.begin(), upper.end());
  double shortest = HUGE_VAL;
  for (std::size_t turn = 0; turn < 2 * half; ++turn) {
    double squares = 0;
    for (std::size_t k = 0; k < half; ++k) squares += std::pow(distance(points[corners[k]], points[trial[k]]), 2);
    if (squares < shortest) std::ranges::copy(trial, upper.begin());
    shortest = std::min(shortest, squares);
    std::rotate(trial.begin(), trial.begin() + 1, trial.end());
    if (turn + 1 == half) std::ranges::reverse(trial);
  }
}

}  // namespace dtcrit
