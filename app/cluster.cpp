#include "app/cluster.hpp"

#include <chrono>
#include <cstdlib>
#include <map>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

#ifdef DTCRIT_WITH_MPI
#include <mpi.h>
#endif

namespace dtcrit {
namespace {

bool launched_as_several_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) return parse_number(value) > 1;
  }
  return false;
}

/// Hands out indices, and puts their results back in order. The first failure stops it.
class Queue {
 public:
  Queue(std::size_t first, std::size_t last, const Cluster::Emit& emit)
      : next_(first), emitted_(first), last_(last), emit_(emit) {}

  std::optional<std::size_t> take() {
    const std::scoped_lock lock(mutex_);
    return next_ < last_ && !failure_ ? std::optional(next_++) : std::nullopt;
  }

  void deliver(std::size_t index, const Cluster::Compute& compute) {
    try {
      std::string result = compute(index);
      const std::scoped_lock lock(mutex_);
      waiting_[index] = std::move(result);
      for (; !failure_ && waiting_.contains(emitted_); ++emitted_) emit_(waiting_.extract(emitted_).mapped());
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::mutex mutex_;
  std::size_t next_, emitted_, last_;
  const Cluster::Emit& emit_;
  std::map<std::size_t, std::string> waiting_;
  std::exception_ptr failure_;
};

#ifdef DTCRIT_WITH_MPI

constexpr std::uint64_t no_more = UINT64_MAX;

/// A rank's message is its last result (nothing, the first time), and asks for its next index.
void serve_ranks(Queue& queue, int others) {
  std::map<int, std::size_t> assigned;
  while (others > 0) {
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) {
      // A blocking probe would spin, and take the core from this rank's own worker.
      std::this_thread::sleep_for(std::chrono::microseconds(500));
      continue;
    }
    int length = 0;
    MPI_Get_count(&status, MPI_CHAR, &length);
    std::string result(static_cast<std::size_t>(length), ' ');
    MPI_Recv(result.data(), length, MPI_CHAR, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (assigned.contains(status.MPI_SOURCE))
      queue.deliver(assigned[status.MPI_SOURCE], [&](std::size_t) { return result; });
    const std::uint64_t next = assigned[status.MPI_SOURCE] = queue.take().value_or(no_more);
    MPI_Send(&next, 1, MPI_UINT64_T, status.MPI_SOURCE, 0, MPI_COMM_WORLD);
    if (next == no_more) --others;
  }
}

#endif

}  // namespace

#ifdef DTCRIT_WITH_MPI

Cluster::Cluster() {
  if (!launched_as_several_ranks()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  if (ranks_ == 1)
    throw InputError("several tasks were launched, but MPI sees only one; use mpirun, or srun with --mpi=pmix");
}

Cluster::~Cluster() {
  // After an error the others may never arrive here. Leaving without it makes the launcher stop them.
  if (ranks_ > 1 && std::uncaught_exceptions() == 0) MPI_Finalize();
}

void Cluster::follow(const Compute& compute) {
  for (std::string result;;) {
    MPI_Send(result.data(), static_cast<int>(result.size()), MPI_CHAR, 0, 0, MPI_COMM_WORLD);
    std::uint64_t index = 0;
    MPI_Recv(&index, 1, MPI_UINT64_T, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (index == no_more) return;
    result = compute(index);
  }
}

#else

Cluster::Cluster() {
  if (launched_as_several_ranks())
    throw InputError("this dtcrit was built without MPI; run it as one process, with --threads");
}

Cluster::~Cluster() = default;

void Cluster::follow(const Compute& /*compute*/) {
  throw std::logic_error("without MPI there is no rank but the root");
}

#endif

void Cluster::lead(std::size_t first, std::size_t last, std::size_t threads, const Compute& compute,
                   const Emit& emit) const {
  Queue queue(first, last, emit);
  std::vector<std::thread> workers;
  for (std::size_t thread = 0; thread < threads; ++thread) {
    workers.emplace_back([&] {
      while (const auto index = queue.take()) queue.deliver(*index, compute);
    });
  }
#ifdef DTCRIT_WITH_MPI
  serve_ranks(queue, ranks_ - 1);
#endif
  for (std::thread& worker : workers) worker.join();
  queue.rethrow_failure();
}

}  // namespace dtcrit
