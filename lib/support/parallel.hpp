#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace dtcrit {

/// The number of processors that this process may use.
std::size_t available_threads();

/// Runs independent jobs, handing each to the next free thread. Nested calls share the outer call's
/// threads. If jobs throw, the one with the lowest index is rethrown after all have ended.
void parallel_jobs(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& job);

inline void parallel_tasks(std::size_t threads, const std::vector<std::function<void()>>& tasks) {
  parallel_jobs(tasks.size(), threads, [&](std::size_t k) { tasks[k](); });
}

/// Splits [0, count) into ranges of `grain` and calls body(begin, end, thread) on each. The ranges do not
/// depend on the number of threads. For short, even work.
void parallel_ranges(std::size_t count, std::size_t grain, std::size_t threads,
                     const std::function<void(std::size_t, std::size_t, std::size_t)>& body);

/// The sum of body(begin, end) over fixed ranges, added in order: the same for any number of threads.
double parallel_sum(std::size_t count, std::size_t threads,
                    const std::function<double(std::size_t, std::size_t)>& body);

/// While it lives, this thread treats denormal numbers as zero. Decaying gates and the tails of implicit
/// solves reach them, and arithmetic on them can be a hundred times slower.
class FlushDenormals {
 public:
  FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals();

 private:
  unsigned long saved_;
};

}  // namespace dtcrit
