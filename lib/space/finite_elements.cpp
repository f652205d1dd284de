#include "lib/space/finite_elements.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "lib/space/lanczos.hpp"
#include "lib/support/parallel.hpp"

namespace dtcrit {
namespace {

Point times(const std::array<Point, 3>& tensor, const Point& vector) {
  return {dot(tensor[0], vector), dot(tensor[1], vector), dot(tensor[2], vector)};
}

/// How many elements of this shape a square or a cube is cut into.
double pieces_of_a_cube(ElementShape shape) {
  return std::array{1.0, 2.0, 1.0, 6.0, 3.0, 2.0, 1.0}[static_cast<std::size_t>(shape)];
}

/// Two nodes are coupled if they share an element.
SparsePattern pattern_of(const Mesh& mesh) {
  std::vector<std::size_t> first(mesh.points.size() + 1);
  for (const std::uint32_t corner : mesh.corners) ++first[corner];
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<std::uint32_t> touching(mesh.corners.size());
  for (std::size_t e = 0; e < mesh.elements(); ++e) {
    for (const std::uint32_t corner : mesh.element(e)) touching[--first[corner]] = static_cast<std::uint32_t>(e);
  }
  SparsePattern pattern{{0}, {}};
  std::vector<std::size_t> last_row(mesh.points.size(), mesh.points.size());
  for (std::size_t row = 0; row < mesh.points.size(); ++row) {
    for (std::size_t k = first[row]; k < first[row + 1]; ++k) {
      for (const std::uint32_t corner : mesh.element(touching[k])) {
        if (std::exchange(last_row[corner], row) != row) pattern.columns.push_back(corner);
      }
    }
    std::sort(pattern.columns.begin() + static_cast<std::ptrdiff_t>(pattern.starts.back()), pattern.columns.end());
    pattern.starts.push_back(pattern.columns.size());
  }
  return pattern;
}

/// The bounds are where the methods' times were measured to cross. They are sizes and not timings, so that every
/// machine gives the same result.
std::unique_ptr<LinearSolver> choose_solver(SparseMatrix matrix, std::size_t dimension, std::size_t threads) {
  constexpr double tolerance = 1e-8;
  // Factors fill in slowly in 2D and quickly in 3D, while the number of iterations hardly grows with size.
  constexpr std::array<std::size_t, 3> largest_to_factor{100'000'000, 50'000, 1'500};
  // A lumped mass and a small step leave the diagonal dominant, and a few sweeps then beat all but small factors.
  constexpr std::array<std::size_t, 3> smallest_to_sweep{100'000'000, 2'000, 1'500};
  constexpr double largest_share_to_sweep = 0.4;
  if (matrix.size() > smallest_to_sweep[dimension - 1] && matrix.off_diagonal_share() <= largest_share_to_sweep)
    return chebyshev_iteration(matrix, tolerance, threads);
  if (matrix.size() <= largest_to_factor[dimension - 1]) return direct_solver(matrix);
  return conjugate_gradients(std::move(matrix), tolerance, threads);
}

}  // namespace

class FiniteElements::Operator final : public Diffusion {
 public:
  Operator(const FiniteElements& space, std::size_t threads)
      : space_(space), threads_(threads), stiffness_(space.stiffness_.pruned()), change_(space.nodes()) {}

  void apply(std::span<const double> u, std::span<double> out) override {
    stiffness_.multiply(u, out, threads_);
    if (space_.mass_kind_ == Mass::Consistent) solver(0).solve(out);
    update([&](std::size_t i) { out[i] /= space_.mass_kind_ == Mass::Lumped ? -space_.lumped_mass_[i] : -1; });
  }

  /// Solves (M + w S) c = S u for the change -w c. An iterative solver's error is then a fixed fraction of what
  /// diffusion does in the step, and does not add up as the steps get smaller.
  void solve(double weight, std::span<double> u) override {
    stiffness_.multiply(u, change_, threads_);
    solver(weight).solve(change_);
    update([&](std::size_t i) { u[i] -= weight * change_[i]; });
  }

 private:
  template <class Update>
  void update(Update at_node) const {
    parallel_ranges(change_.size(), 4096, threads_, [&](std::size_t begin, std::size_t end, std::size_t) {
      for (std::size_t i = begin; i < end; ++i) at_node(i);
    });
  }

  LinearSolver& solver(double weight) {
    std::unique_ptr<LinearSolver>& known = solvers_[weight];
    if (known) return *known;
    const bool lumped = space_.mass_kind_ == Mass::Lumped;
    SparseMatrix matrix = space_.stiffness_;
    for (std::size_t k = 0; k < matrix.values.size(); ++k)
      matrix.values[k] = weight * matrix.values[k] + (lumped ? 0 : space_.mass_.values[k]);
    for (std::size_t i = 0; lumped && i < matrix.size(); ++i)
      matrix.values[matrix.index(i, i)] += space_.lumped_mass_[i];
    known = choose_solver(matrix.pruned(), space_.dimension(), threads_);
    return *known;
  }

  const FiniteElements& space_;
  std::size_t threads_;
  SparseMatrix stiffness_;
  std::vector<double> change_;
  std::map<double, std::unique_ptr<LinearSolver>> solvers_;
};

FiniteElements::FiniteElements(Mesh mesh, Diffusivity diffusivity, Mass mass)
    : mesh_(std::move(mesh)), diffusivity_(diffusivity), mass_kind_(mass), lumped_mass_(mesh_.points.size()) {
  // A zero vector marks tissue without fibres, which then conducts as across them.
  for (std::vector<Point>* directions : {&mesh_.fibres, &mesh_.sheets}) {
    for (Point& direction : *directions) direction = dot(direction, direction) > 0 ? normalised(direction) : direction;
  }
  stiffness_.pattern = std::make_shared<SparsePattern>(pattern_of(mesh_));
  stiffness_.values.resize(stiffness_.pattern->columns.size());
  mass_ = stiffness_;
  assemble();
}

void FiniteElements::assemble() {
  double cubes = 0;
  double total = 0;
  for (std::size_t e = 0; e < mesh_.elements(); ++e) {
    const Element element(mesh_, e);
    const auto corners = mesh_.element(e);
    const std::array<Point, 3> diffusion = tensor(e);
    for (std::size_t a = 0; a < corners.size(); ++a) {
      std::array<double, 8> row{};
      for (const BasisAt& point : element.points()) {
        const Point flux = times(diffusion, point.gradients[a]);
        for (std::size_t b = 0; b < corners.size(); ++b) row[b] += point.weight * dot(flux, point.gradients[b]);
      }
      for (std::size_t b = 0; b < corners.size(); ++b) {
        const std::size_t k = stiffness_.index(corners[a], corners[b]);
        const double mass = element.mass(a, b);
        stiffness_.values[k] += row[b];
        mass_.values[k] += mass;
        lumped_mass_[corners[a]] += mass;
      }
    }
    if (dimension_of(mesh_.shape(e)) < mesh_.dimension) continue;
    cubes += 1 / pieces_of_a_cube(mesh_.shape(e));
    total += element.measure();
  }
  // The side of the cube that is cut into elements of the mean size.
  spacing_ = std::pow(total / cubes, 1 / static_cast<double>(mesh_.dimension));
  for (std::size_t node = 0; node < mesh_.least_mass.size(); ++node) {
    const double lacking = std::max(0.0, mesh_.least_mass[node] - lumped_mass_[node]);
    lumped_mass_[node] += lacking;
    mass_.values[mass_.index(node, node)] += lacking;
  }
}

std::array<Point, 3> FiniteElements::tensor(std::size_t element) const {
  const auto own = mesh_.diffusivity_of_tag.find(mesh_.tag(element));
  const OrthotropicDiffusivity local =
      own == mesh_.diffusivity_of_tag.end() ? OrthotropicDiffusivity{diffusivity_} : own->second;
  const double along = local.along;
  const double across = local.across;
  const double normal = local.normal.value_or(across);
  const auto direction = [&](const std::vector<Point>& all) { return all[std::min(element, all.size() - 1)]; };
  const Point fibre = mesh_.fibres.empty() ? Point{1, 0, 0} : direction(mesh_.fibres);
  const Point off_sheet = normal != across && !mesh_.sheets.empty() ? cross(fibre, direction(mesh_.sheets)) : Point{};
  // A line that joins other elements is a fibre itself.
  const bool is_joint = dimension_of(mesh_.shape(element)) < mesh_.dimension;
  std::array<Point, 3> tensor{};
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3 && !is_joint; ++j)
      tensor[i][j] = (along - across) * fibre[i] * fibre[j] + (normal - across) * off_sheet[i] * off_sheet[j];
    tensor[i][i] += is_joint ? along : across;
  }
  return tensor;
}

Point FiniteElements::gradient(std::size_t element, const BasisAt& point, std::span<const double> u) const {
  const auto corners = mesh_.element(element);
  Point sum{};
  for (std::size_t k = 0; k < corners.size(); ++k) {
    for (std::size_t axis = 0; axis < 3; ++axis) sum[axis] += u[corners[k]] * point.gradients[k][axis];
  }
  return sum;
}

std::vector<double> FiniteElements::element_rates() const {
  std::vector<double> rates(mesh_.elements());
  for (std::size_t e = 0; e < rates.size(); ++e) {
    const Element element(mesh_, e);
    const auto corners = mesh_.element(e);
    const std::array<Point, 3> diffusion = tensor(e);
    for (std::size_t a = 0; a < corners.size(); ++a) {
      double drain = 0;
      for (const BasisAt& point : element.points())
        drain += point.weight * dot(times(diffusion, point.gradients[a]), point.gradients[a]);
      rates[e] = std::max(rates[e], drain / lumped_mass_[corners[a]]);
    }
  }
  return rates;
}

std::unique_ptr<Diffusion> FiniteElements::diffusion(std::size_t threads) const {
  return std::make_unique<Operator>(*this, threads);
}

FastestMode FiniteElements::fastest_mode(std::size_t threads) const {
  std::call_once(fastest_mode_found_, [&] { fastest_mode_ = find_fastest_mode(threads); });
  return fastest_mode_;
}

FastestMode FiniteElements::find_fastest_mode(std::size_t threads) const {
  const Eigenpair mode = mass_kind_ == Mass::Lumped ? largest_eigenpair(stiffness_, lumped_mass_, threads)
                                                    : largest_eigenpair(stiffness_, mass_, threads);
  constexpr std::size_t named = 3;
  std::vector<std::pair<double, std::size_t>> largest;
  double total = 0;
  for (std::size_t e = 0; e < mesh_.elements(); ++e) {
    const Element element(mesh_, e);
    double energy = 0;
    for (const BasisAt& point : element.points()) {
      const Point slope = gradient(e, point, mode.vector);
      energy += point.weight * dot(times(tensor(e), slope), slope);
    }
    total += largest.emplace_back(energy, e).first;
    std::sort(largest.begin(), largest.end(), std::greater());
    largest.resize(std::min(largest.size(), named));
  }
  FastestMode result{mode.value, {}};
  for (const auto& [energy, e] : largest) {
    if (energy < 0.1 * largest[0].first) break;
    result.elements.push_back({mesh_.number(e), energy / total, mesh_.centre(e)});
  }
  return result;
}

double FiniteElements::l2_norm(std::span<const double> u) const {
  std::vector<double> product(u.size());
  return std::sqrt(mass_.multiply(u, product, 1));
}

double FiniteElements::h1_seminorm(std::span<const double> u) const {
  double integral = 0;
  for (std::size_t e = 0; e < mesh_.elements(); ++e) {
    const Element element(mesh_, e);
    for (const BasisAt& point : element.points()) {
      const Point slope = gradient(e, point, u);
      integral += point.weight * dot(slope, slope);
    }
  }
  return std::sqrt(integral);
}

}  // namespace dtcrit
