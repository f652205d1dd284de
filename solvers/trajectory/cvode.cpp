#include "solvers/trajectory/cvode.hpp"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "lib/kernel/rows.hpp"

namespace dtcrit {
namespace {

std::span<double> values_of(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

Rows row_of(N_Vector vector) {
  const std::span<double> values = values_of(vector);
  return {values.data(), values.size(), 1, values.size()};
}

DTCRIT_WIDE_VECTORS
double sum_of(const double* values, std::size_t size) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < size; ++i) sum += values[i];
  return sum;
}

DTCRIT_WIDE_VECTORS
double weighted_norm(const double* values, const double* weights, std::size_t size) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < size; ++i) sum += values[i] * weights[i] * (values[i] * weights[i]);
  return std::sqrt(sum / static_cast<double>(size));
}

int derivative(double time, N_Vector y, N_Vector out, void* problem) {
  static_cast<StiffProblem*>(problem)->derivative(time, NV_DATA_S(y), NV_DATA_S(out));
  // A trial state may be out of the model's domain; a positive status asks for a shorter step.
  return std::abs(sum_of(NV_DATA_S(out), values_of(out).size())) < 1e100 ? 0 : 1;
}

int factor(double time, N_Vector y, N_Vector /*slope*/, SUNMatrix /*matrix*/, int reusable, int* renewed, double gamma,
           void* problem, N_Vector /*work*/, N_Vector /*work*/, N_Vector /*work*/) {
  // Once its step has underflowed, CVODE never finds the Jacobian stale, and would retry Newton's iteration for ever.
  if (!(gamma > 0)) return -1;
  *renewed = reusable == 0 ? 1 : 0;
  static_cast<StiffProblem*>(problem)->factor(time, NV_DATA_S(y), gamma, reusable == 0);
  return 0;
}

int solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector x, N_Vector b, double /*tolerance*/) {
  N_VScale(1, b, x);
  static_cast<StiffProblem*>(solver->content)->solve(NV_DATA_S(x));
  return 0;
}

/// A vector that starts within a cache line splits every wide load in two.
N_Vector aligned_clone(N_Vector original) {
  constexpr std::size_t line = row_alignment * sizeof(double);
  N_Vector clone = N_VCloneEmpty(original);
  // SUNDIALS releases the values with free().
  NV_DATA_S(clone) =
      static_cast<double*>(std::aligned_alloc(line, padded(values_of(original).size()) * sizeof(double)));
  NV_OWN_DATA_S(clone) = SUNTRUE;
  return clone;
}

/// Most of CVODE's own time goes into these, and Debian builds its versions without vectorisation.
void use_vectorised_operations(N_Vector vector) {
  vector->ops->nvclone = aligned_clone;
  vector->ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    assign(
        row_of(z), [a, b](double p, double q) { return a * p + b * q; }, row_of(x), row_of(y));
  };
  vector->ops->nvscale = [](double a, N_Vector x, N_Vector z) {
    assign(
        row_of(z), [a](double p) { return a * p; }, row_of(x));
  };
  // The slope at the end of a step is a combination whose factors are all zero but one.
  vector->ops->nvlinearcombination = [](int count, double* factors, N_Vector* terms, N_Vector sum) {
    const auto size = static_cast<std::size_t>(count);
    std::size_t first = 0;
    while (factors[first] == 0 && first + 1 < size) ++first;
    N_VScale(factors[first], terms[first], sum);
    for (std::size_t k = first + 1; k < size; ++k) {
      if (factors[k] != 0) add_scaled(row_of(sum), factors[k], row_of(terms[k]));
    }
    return 0;
  };
  vector->ops->nvconst = [](double a, N_Vector z) { assign(row_of(z), [a] { return a; }); };
  vector->ops->nvabs = [](N_Vector x, N_Vector z) {
    assign(
        row_of(z), [](double p) { return std::abs(p); }, row_of(x));
  };
  vector->ops->nvinv = [](N_Vector x, N_Vector z) {
    assign(
        row_of(z), [](double p) { return 1 / p; }, row_of(x));
  };
  vector->ops->nvwrmsnorm = [](N_Vector x, N_Vector weights) {
    return weighted_norm(NV_DATA_S(x), NV_DATA_S(weights), values_of(x).size());
  };
}

void require(int status) {
  if (status < 0) throw std::logic_error("CVODE refused its set-up with status " + std::to_string(status));
}

}  // namespace

struct Cvode::Memory {
  SUNContext context = nullptr;
  N_Vector state = nullptr;
  N_Vector slope = nullptr;
  SUNMatrix matrix = nullptr;
  SUNLinearSolver solver = nullptr;
  void* cvode = nullptr;
  double time = 0;
  double stop_time = 0;
};

Cvode::Cvode(StiffProblem& problem, std::span<const double> start, double relative_tolerance,
             std::span<const double> absolute_tolerances)
    : memory_(std::make_unique<Memory>()) {
  Memory& m = *memory_;
  require(SUNContext_Create({}, &m.context));
  N_Vector pattern = N_VNewEmpty_Serial(static_cast<sunindextype>(start.size()), m.context);
  use_vectorised_operations(pattern);
  m.state = N_VClone(pattern);
  m.slope = N_VClone(pattern);
  N_VDestroy(pattern);
  std::copy(start.begin(), start.end(), NV_DATA_S(m.state));
  std::copy(absolute_tolerances.begin(), absolute_tolerances.end(), NV_DATA_S(m.slope));

  // The matrix is only a token that makes CVODE ask for factorisations.
  m.matrix = SUNMatNewEmpty(m.context);
  m.matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  m.solver = SUNLinSolNewEmpty(m.context);
  m.solver->content = &problem;
  m.solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  m.solver->ops->solve = solve;

  m.cvode = CVodeCreate(CV_BDF, m.context);
#if SUNDIALS_VERSION_MAJOR >= 7
  require(SUNContext_ClearErrHandlers(m.context));
#else
  require(CVodeSetErrFile(m.cvode, nullptr));
#endif
  require(CVodeInit(m.cvode, derivative, 0, m.state));
  require(CVodeSVtolerances(m.cvode, relative_tolerance, m.slope));
  require(CVodeSetUserData(m.cvode, &problem));
  require(CVodeSetLinearSolver(m.cvode, m.solver, m.matrix));
  require(CVodeSetLinSysFn(m.cvode, factor));
  require(CVodeSetMaxErrTestFails(m.cvode, 30));
  require(CVodeSetMaxConvFails(m.cvode, 30));
}

Cvode::~Cvode() {
  CVodeFree(&memory_->cvode);
  SUNLinSolFreeEmpty(memory_->solver);
  SUNMatFreeEmpty(memory_->matrix);
  N_VDestroy(memory_->slope);
  N_VDestroy(memory_->state);
  SUNContext_Free(&memory_->context);
}

void Cvode::restart(double time, double stop_time, double longest_step) {
  memory_->time = time;
  memory_->stop_time = stop_time;
  require(CVodeReInit(memory_->cvode, time, memory_->state));
  require(CVodeSetStopTime(memory_->cvode, stop_time));
  require(CVodeSetMaxStep(memory_->cvode, longest_step));
}

bool Cvode::step() {
  Memory& m = *memory_;
  return CVode(m.cvode, m.stop_time, m.state, &m.time, CV_ONE_STEP) >= 0;
}

double Cvode::time() const { return memory_->time; }
double* Cvode::state() const { return NV_DATA_S(memory_->state); }

double* Cvode::slope() const {
  require(CVodeGetDky(memory_->cvode, memory_->time, 1, memory_->slope));
  return NV_DATA_S(memory_->slope);
}

}  // namespace dtcrit
