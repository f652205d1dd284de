#include "lib/support/guest.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <fstream>
#include <mutex>
#include <thread>

#include "dtcrit/errors.hpp"
#include "lib/support/process.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

constexpr std::array ending_signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT};

std::mutex one_guest;
std::atomic<int> caught_signal = 0;

extern "C" void catch_signal(int number) { caught_signal = number; }

/// A program in a process group of its own, which is killed with it.
class ProcessGroup {
 public:
  ProcessGroup(std::vector<std::string> arguments, const std::filesystem::path& output,
               const std::filesystem::path& errors) {
    std::vector<char*> pointers(arguments.size() + 1);
    for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output.c_str(), O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors.c_str(), O_WRONLY | O_CREAT, 0600);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const int error = posix_spawnp(&leader_, pointers[0], &actions, &attributes, pointers.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0)
      throw InputError(fmt::format("{} cannot be run: {}", arguments[0], std::generic_category().message(error)));
  }
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;

  ~ProcessGroup() {
    // A launcher such as mpirun needs a moment to end the processes that it has put in other groups.
    if (!ending()) kill(-leader_, SIGTERM);
    for (int waits = 0; waits < 100 && !ending(); ++waits) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    kill(-leader_, SIGKILL);
    while (waitpid(leader_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  /// The leader is left unreaped, so that its number cannot pass to another process before the group is killed.
  [[nodiscard]] std::optional<Guest::Ending> ending() const {
    siginfo_t state{};
    if (waitid(P_PID, static_cast<id_t>(leader_), &state, WEXITED | WNOHANG | WNOWAIT) != 0)
      return Guest::Ending{"cannot be waited for: " + last_error()};
    if (state.si_pid == 0) return std::nullopt;
    if (state.si_code != CLD_EXITED) return Guest::Ending{fmt::format("is killed by signal {}", state.si_status)};
    return Guest::Ending{state.si_status == 0 ? "" : fmt::format("exits with status {}", state.si_status)};
  }

 private:
  pid_t leader_ = 0;
};

std::uintmax_t bytes_in(const std::filesystem::path& folder) {
  std::uintmax_t bytes = 0;
  std::error_code gone;
  for (const auto& entry : std::filesystem::directory_iterator(folder, gone)) {
    const std::uintmax_t size = entry.file_size(gone);
    if (!gone) bytes += size;
  }
  return bytes;
}

std::vector<std::string> last_lines_of(const std::filesystem::path& path) {
  constexpr std::streamoff most_bytes = 1200;
  constexpr std::size_t most_lines = 6;
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  file.seekg(std::max<std::streamoff>(0, static_cast<std::streamoff>(file.tellg()) - most_bytes));
  std::vector<std::string> lines;
  for (std::string line; std::getline(file, line);) {
    if (!trim(line).empty()) lines.emplace_back(trim(line));
    if (lines.size() > most_lines) lines.erase(lines.begin());
  }
  return lines;
}

}  // namespace

/// Notes the signals that would end this process, and passes the last one on when it is destroyed.
class Guest::HeldSignals {
 public:
  HeldSignals() {
    struct sigaction catching {};
    catching.sa_handler = catch_signal;
    for (std::size_t k = 0; k < ending_signals.size(); ++k) {
      sigaction(ending_signals[k], nullptr, &previous_[k]);
      if (previous_[k].sa_handler != SIG_IGN) sigaction(ending_signals[k], &catching, nullptr);
    }
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;

  ~HeldSignals() {
    for (std::size_t k = 0; k < ending_signals.size(); ++k) sigaction(ending_signals[k], &previous_[k], nullptr);
    if (const int number = caught_signal.exchange(0)) static_cast<void>(std::raise(number));
  }

 private:
  std::scoped_lock<std::mutex> turn_{one_guest};
  std::array<struct sigaction, ending_signals.size()> previous_{};
};

Guest::Guest() : signals_(std::make_unique<HeldSignals>()) {}
Guest::~Guest() = default;

Guest::Ending Guest::run(const std::vector<std::string>& arguments, double seconds,
                         const std::function<void()>& checkpoint) const {
  const ProcessGroup group(arguments, standard_output(), folder() / "stderr");
  const auto start = std::chrono::steady_clock::now();
  for (;;) {
    if (caught_signal != 0) throw SolverError("interrupted");
    if (checkpoint) checkpoint();
    if (const auto ending = group.ending()) return *ending;
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    if (elapsed.count() > seconds) return {fmt::format("does not end within {:g} s", seconds), true};
    if (bytes_in(folder()) > limits::solver_output_bytes)
      return {fmt::format("writes more than {} MB", limits::solver_output_bytes >> 20U)};
    std::this_thread::sleep_for(std::chrono::duration<double>(std::clamp(elapsed.count() / 20, 0.001, 0.05)));
  }
}

std::vector<std::string> Guest::last_lines() const {
  const std::vector<std::string> errors = last_lines_of(folder() / "stderr");
  return errors.empty() ? last_lines_of(standard_output()) : errors;
}

}  // namespace dtcrit
