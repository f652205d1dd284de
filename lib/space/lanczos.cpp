#include "lib/space/lanczos.hpp"

#include <Spectra/SymEigsSolver.h>
#include <Spectra/SymGEigsSolver.h>

#include <functional>

#include "dtcrit/errors.hpp"

namespace dtcrit {
namespace {

/// An operator in the form that Spectra expects.
struct Operator {
  using Scalar = double;
  using Action = std::function<void(std::span<const double>, std::span<double>)>;

  std::size_t size;
  Action multiply;
  Action invert;

  [[nodiscard]] Eigen::Index rows() const { return static_cast<Eigen::Index>(size); }
  [[nodiscard]] Eigen::Index cols() const { return rows(); }
  [[nodiscard]] Eigen::Index basis_size() const { return std::min<Eigen::Index>(rows(), 20); }
  void perform_op(const double* in, double* out) const { multiply({in, size}, {out, size}); }
  void solve(const double* in, double* out) const { invert({in, size}, {out, size}); }
};

/// The top of a mesh's spectrum is crowded, so Spectra's default tolerance is out of reach, and needless:
/// an eigenvalue lies within the residual of the estimate.
template <class Solver>
Eigenpair converge(Solver& solver) {
  solver.init();
  solver.compute(Spectra::SortRule::LargestAlge, 300, 1e-3);
  if (solver.info() != Spectra::CompInfo::Successful)
    throw SolverError("the largest eigenvalue of the mesh's diffusion operator did not converge");
  const Eigen::MatrixXd vectors = solver.eigenvectors();
  return {solver.eigenvalues()[0], {vectors.data(), vectors.data() + vectors.rows()}};
}

}  // namespace

Eigenpair largest_eigenpair(const SparseMatrix& stiffness, std::span<const double> lumped_mass, std::size_t threads) {
  std::vector<double> scale(lumped_mass.size());
  std::transform(lumped_mass.begin(), lumped_mass.end(), scale.begin(),
                 [](double mass) { return 1 / std::sqrt(mass); });
  const auto scaled = [&](std::span<const double> in, std::span<double> out) {
    std::transform(in.begin(), in.end(), scale.begin(), out.begin(), std::multiplies());
  };
  std::vector<double> work(scale.size());
  Operator symmetric{scale.size(),
                     [&](std::span<const double> in, std::span<double> out) {
                       scaled(in, work);
                       stiffness.multiply(work, out, threads);
                       scaled(out, out);
                     },
                     {}};
  Spectra::SymEigsSolver<Operator> solver(symmetric, 1, symmetric.basis_size());
  Eigenpair pair = converge(solver);
  scaled(pair.vector, pair.vector);
  return pair;
}

Eigenpair largest_eigenpair(const SparseMatrix& stiffness, const SparseMatrix& mass, std::size_t threads) {
  const auto inverse = conjugate_gradients(mass, 1e-6, threads);
  Operator left{stiffness.size(),
                [&](std::span<const double> in, std::span<double> out) { stiffness.multiply(in, out, threads); },
                {}};
  Operator right{mass.size(),
                 [&](std::span<const double> in, std::span<double> out) { mass.multiply(in, out, threads); },
                 [&](std::span<const double> in, std::span<double> out) {
                   std::copy(in.begin(), in.end(), out.begin());
                   inverse->solve(out);
                 }};
  Spectra::SymGEigsSolver<Operator, Operator, Spectra::GEigsMode::RegularInverse> solver(left, right, 1,
                                                                                         left.basis_size());
  return converge(solver);
}

}  // namespace dtcrit
