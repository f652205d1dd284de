#include "lib/space/plane_wave.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <stdexcept>

namespace dtcrit {
namespace {

double diffusivity_along(std::span<const Coupling> couplings, const Point& direction) {
  double sum = 0;
  for (const Coupling& coupling : couplings)
    sum -= coupling.stiffness * std::pow(dot(coupling.offset, direction), 2) / 2;
  return sum;
}

/// `sides[d]` couples nodes that are d apart. The diagonal makes each row add up to `row_sum`, at the ends too.
SparseMatrix banded(std::span<const double> sides, double row_sum, std::size_t nodes) {
  auto pattern = std::make_shared<SparsePattern>(SparsePattern{{0}, {}});
  SparseMatrix matrix{pattern, {}};
  const std::size_t reach = sides.size() - 1;
  for (std::size_t row = 0; row < nodes; ++row) {
    double sum = 0;
    for (std::size_t column = row - std::min(row, reach); column <= std::min(row + reach, nodes - 1); ++column) {
      pattern->columns.push_back(static_cast<std::uint32_t>(column));
      sum += matrix.values.emplace_back(column == row ? 0 : sides[std::max(row, column) - std::min(row, column)]);
    }
    pattern->starts.push_back(pattern->columns.size());
    matrix.values[matrix.index(row, row)] = row_sum - sum;
  }
  return matrix;
}

class ChainDiffusion final : public Diffusion {
 public:
  ChainDiffusion(const SparseMatrix& mass, const SparseMatrix& stiffness)
      : mass_(mass), stiffness_(stiffness), product_(mass.size()) {}

  void apply(std::span<const double> u, std::span<double> out) override {
    stiffness_.multiply(u, out, 1);
    solver(0).solve(out);
    std::ranges::transform(out, out.begin(), std::negate());
  }

  void solve(double weight, std::span<double> u) override {
    mass_.multiply(u, product_, 1);
    solver(weight).solve(product_);
    std::ranges::copy(product_, u.begin());
  }

 private:
  LinearSolver& solver(double weight) {
    std::unique_ptr<LinearSolver>& known = solvers_[weight];
    if (known) return *known;
    SparseMatrix sum = mass_;
    for (std::size_t k = 0; k < sum.values.size(); ++k) sum.values[k] += weight * stiffness_.values[k];
    known = direct_solver(sum);
    return *known;
  }

  const SparseMatrix& mass_;
  const SparseMatrix& stiffness_;
  std::vector<double> product_;
  std::map<double, std::unique_ptr<LinearSolver>> solvers_;
};

[[noreturn]] void refuse_on_chain() { throw std::logic_error("a plane wave's chain can only be stepped"); }

}  // namespace

std::vector<Coupling> central_couplings(const FiniteElements& grid) {
  const auto [low, high] = grid.bounds();
  const std::size_t node = grid.nearest_node({(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2});
  const SparsePattern& pattern = *grid.stiffness().pattern;
  const Point centre = grid.position(node);
  std::vector<Coupling> couplings;
  for (std::size_t k = pattern.starts[node]; k < pattern.starts[node + 1]; ++k) {
    const Point other = grid.position(pattern.columns[k]);
    couplings.push_back({{other[0] - centre[0], other[1] - centre[1], other[2] - centre[2]},
                         grid.consistent_mass().values[k] / grid.lumped_mass()[node],
                         grid.stiffness().values[k] / grid.lumped_mass()[node]});
  }
  return couplings;
}

std::vector<Point> plane_normals(std::span<const Coupling> couplings) {
  constexpr int largest_index = 3;  // the planes lie closer, and the chain costs more, as the indices grow
  Point cell{};
  for (const Coupling& coupling : couplings) {
    for (std::size_t axis = 0; axis < 3; ++axis) cell[axis] = std::max(cell[axis], std::abs(coupling.offset[axis]));
  }
  const auto last = [&](std::size_t axis) { return cell[axis] > 0 ? largest_index : 0; };
  const auto per_length = [&](int index, std::size_t axis) { return index == 0 ? 0 : index / cell[axis]; };
  std::vector<Point> normals;
  for (int i = -last(0); i <= last(0); ++i) {
    for (int j = -last(1); j <= last(1); ++j) {
      for (int k = -last(2); k <= last(2); ++k) {
        if (std::gcd(i, std::gcd(j, k)) == 1) normals.push_back({per_length(i, 0), per_length(j, 1), per_length(k, 2)});
      }
    }
  }
  return normals;
}

PlaneWaveChain::PlaneWaveChain(std::span<const Coupling> couplings, const Point& normal, double widths) {
  spacing_ = 1 / distance(normal, {});
  diffusivity_ = diffusivity_along(couplings, normalised(normal));
  std::vector<double> masses(2);
  std::vector<double> stiffnesses(2);
  for (const Coupling& coupling : couplings) {
    const auto planes_apart = static_cast<std::size_t>(std::lround(std::abs(dot(coupling.offset, normal))));
    masses.resize(std::max(masses.size(), planes_apart + 1));
    stiffnesses.resize(masses.size());
    // Each distance is met on both sides of the node.
    masses[planes_apart] += coupling.mass / 2;
    stiffnesses[planes_apart] += coupling.stiffness / 2;
  }
  // On a coarse grid the front is as wide as the couplings reach.
  const double width = std::max(std::sqrt(diffusivity_) / spacing_, static_cast<double>(masses.size() - 1));
  const auto count = static_cast<std::size_t>(widths * width);
  mass_ = banded(masses, 1, count);
  stiffness_ = banded(stiffnesses, 0, count);
}

std::unique_ptr<Diffusion> PlaneWaveChain::diffusion(std::size_t /*threads*/) const {
  return std::make_unique<ChainDiffusion>(mass_, stiffness_);
}

FastestMode PlaneWaveChain::fastest_mode(std::size_t /*threads*/) const { refuse_on_chain(); }
double PlaneWaveChain::l2_norm(std::span<const double> /*u*/) const { refuse_on_chain(); }
double PlaneWaveChain::h1_seminorm(std::span<const double> /*u*/) const { refuse_on_chain(); }

}  // namespace dtcrit
