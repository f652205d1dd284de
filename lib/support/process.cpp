#include "lib/support/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>

#include "dtcrit/errors.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

void run_program(const std::vector<std::string>& arguments, const std::string& package) {
  const TemporaryFolder scratch;
  const std::filesystem::path log = scratch.path() / "log";
  std::vector<std::string> owned = arguments;
  std::vector<char*> pointers(owned.size() + 1);
  for (std::size_t i = 0; i < owned.size(); ++i) pointers[i] = owned[i].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw InputError(fmt::format("{} cannot be run ({}); install it, on Debian as the package {}", arguments[0],
                                 std::generic_category().message(error), package));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return;
  const std::string printed = join(words(read_text(log)), " ");
  constexpr std::size_t shown = 300;
  throw InputError(fmt::format("{} failed with {} {}: {}", arguments[0], WIFEXITED(status) ? "status" : "signal",
                               WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
                               printed.substr(printed.size() > shown ? printed.size() - shown : 0)));
}

}  // namespace dtcrit
