#include "lib/support/parallel.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>
#include <vector>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace dtcrit {
namespace {

#if defined(__x86_64__)
constexpr unsigned long flush_bits = 0x8040;
unsigned long float_mode() { return _mm_getcsr(); }
void set_float_mode(unsigned long mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
constexpr unsigned long flush_bits = 1UL << 24U;
unsigned long float_mode() {
  unsigned long mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void set_float_mode(unsigned long mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
constexpr unsigned long flush_bits = 0;
unsigned long float_mode() { return 0; }
void set_float_mode(unsigned long /*mode*/) {}
#endif

}  // namespace

namespace {

/// A new thread inherits its creator's arithmetic, and OpenMP's threads live on to serve the host program.
/// So none may be created while denormals are being flushed.
class OrdinaryArithmetic {
 public:
  OrdinaryArithmetic() : saved_(float_mode()) { set_float_mode(saved_ & ~flush_bits); }
  OrdinaryArithmetic(const OrdinaryArithmetic&) = delete;
  OrdinaryArithmetic& operator=(const OrdinaryArithmetic&) = delete;
  ~OrdinaryArithmetic() { set_float_mode(saved_); }

 private:
  unsigned long saved_;
};

}  // namespace

std::size_t available_threads() { return static_cast<std::size_t>(omp_get_max_threads()); }

void parallel_jobs(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& job) {
  std::vector<std::exception_ptr> failures(count);
  const auto guarded = [&](std::size_t index) {
    try {
      job(index);
    } catch (...) {
      failures[index] = std::current_exception();
    }
  };
  if (threads <= 1 || count <= 1) {
    for (std::size_t index = 0; index < count; ++index) guarded(index);
  } else if (omp_in_parallel() != 0) {
    // OpenMP may start its tasks in any order, and libgomp starts the last first. So each draws its job as it starts.
    std::atomic<std::size_t> next = 0;
#pragma omp taskloop grainsize(1) shared(guarded, next)
    for (std::size_t task = 0; task < count; ++task) guarded(next++);
  } else {
    const OrdinaryArithmetic ordinary;
#pragma omp parallel for schedule(dynamic) num_threads(static_cast <int>(threads))
    for (std::size_t index = 0; index < count; ++index) guarded(index);
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

void parallel_ranges(std::size_t count, std::size_t grain, std::size_t threads,
                     const std::function<void(std::size_t, std::size_t, std::size_t)>& body) {
  if (threads <= 1 || count <= grain || omp_in_parallel() != 0) {
    const FlushDenormals flush;
    for (std::size_t begin = 0; begin < count; begin += grain) body(begin, std::min(count, begin + grain), 0);
    return;
  }
  const OrdinaryArithmetic ordinary;
  std::exception_ptr failure;
#pragma omp parallel num_threads(static_cast <int>(threads))
  {
    const FlushDenormals flush;
    const auto thread = static_cast<std::size_t>(omp_get_thread_num());
#pragma omp for schedule(static) nowait
    for (std::size_t begin = 0; begin < count; begin += grain) {
      try {
        body(begin, std::min(count, begin + grain), thread);
      } catch (...) {
#pragma omp critical(dtcrit_failure)
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

double parallel_sum(std::size_t count, std::size_t threads,
                    const std::function<double(std::size_t, std::size_t)>& body) {
  constexpr std::size_t grain = 1024;
  std::vector<double> parts((count + grain - 1) / grain);
  parallel_ranges(count, grain, threads,
                  [&](std::size_t begin, std::size_t end, std::size_t) { parts[begin / grain] = body(begin, end); });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

FlushDenormals::FlushDenormals() : saved_(float_mode()) {
  if ((saved_ & flush_bits) != flush_bits) set_float_mode(saved_ | flush_bits);
}

FlushDenormals::~FlushDenormals() {
  if ((saved_ & flush_bits) != flush_bits) set_float_mode(saved_);
}

}  // namespace dtcrit
