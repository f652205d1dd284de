#pragma once

#include <functional>
#include <string>

namespace dtcrit {

/// This process, and under mpirun or srun all the others. The only file that touches MPI.
class Cluster {
 public:
  /// Throws InputError when launched as several ranks without MPI support, as each would write the same file.
  Cluster();
  struct Alone {};
  /// This process only, however it was launched: in a host program, the ranks are the host's affair.
  explicit Cluster(Alone /*tag*/) {}
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  ~Cluster();

  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] std::size_t ranks() const { return static_cast<std::size_t>(ranks_); }

  using Compute = std::function<std::string(std::size_t index)>;
  using Emit = std::function<void(const std::string& result)>;

  /// On the root: hands out [first, last) to its own threads and to other ranks as each comes free, and
  /// emits the results in order, one at a time.
  void lead(std::size_t first, std::size_t last, std::size_t threads, const Compute& compute, const Emit& emit) const;
  /// On every other rank: computes what the root asks for, until it has no more.
  static void follow(const Compute& compute);

 private:
  int rank_ = 0;
  int ranks_ = 1;
};

}  // namespace dtcrit
