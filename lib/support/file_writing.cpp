#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <random>

#include "dtcrit/errors.hpp"
#include "lib/support/files.hpp"
#include "lib/support/input_guard.hpp"

namespace dtcrit {
namespace {

namespace fs = std::filesystem;

/// Postpones Ctrl-C and the like, so that no temporary file is left behind.
class HeldSignals {
 public:
  HeldSignals() {
    sigset_t held;
    sigemptyset(&held);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXFSZ}) sigaddset(&held, signal);
    pthread_sigmask(SIG_BLOCK, &held, &previous_);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_{};
};

/// Writes and closes. Returns the cause of a failure, or nothing.
std::string write_and_close(int descriptor, std::string_view content, bool flush_to_disk) {
  if (descriptor < 0) return last_error();
  std::string failure;
  while (!content.empty() && failure.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written >= 0)
      content.remove_prefix(static_cast<std::size_t>(written));
    else if (errno != EINTR)
      failure = last_error();
  }
  if (failure.empty() && flush_to_disk && fsync(descriptor) != 0) failure = last_error();
  if (close(descriptor) != 0 && failure.empty()) failure = last_error();
  return failure;
}

/// A device or a pipe cannot be replaced, and nor should the file behind one of the caller's own descriptors.
bool is_stream(const fs::path& path) {
  std::error_code ignored;
  const std::string name = path.lexically_normal().string();
  return (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) || name == "/dev/stdout" ||
         name == "/dev/stderr" || name.starts_with("/dev/fd/") || name.starts_with("/proc/self/fd/");
}

/// Standard output and error keep their position, so that what is printed next follows.
int open_stream(const fs::path& path) {
  struct stat target {};
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat own {};
    if (stat(path.c_str(), &target) == 0 && fstat(descriptor, &own) == 0 && own.st_dev == target.st_dev &&
        own.st_ino == target.st_ino)
      return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  }
  return open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
}

void require_written(const fs::path& path, const std::string& failure) {
  if (!failure.empty()) throw OutputError({path.string()}, "cannot be written: " + failure);
}

/// New contents, each beside the file that it is to replace.
class Replacements {
 public:
  Replacements() = default;
  Replacements(const Replacements&) = delete;
  Replacements& operator=(const Replacements&) = delete;
  ~Replacements() {
    for (const auto& [partial, target] : files_) unlink(partial.c_str());
  }

  void add(const fs::path& path, std::string_view content) {
    std::error_code ignored;
    // A link should keep pointing at the new content.
    const fs::path target = fs::exists(path, ignored) ? fs::canonical(path) : path;
    const fs::path partial =
        target.parent_path() / fmt::format(".dtcrit-{}-{:08x}.partial", getpid(), std::random_device()());
    const int descriptor = open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) require_written(path, last_error());
    files_.emplace_back(partial, target);
    if (struct stat old{}; stat(target.c_str(), &old) == 0) fchmod(descriptor, old.st_mode);
    require_written(path, write_and_close(descriptor, content, true));
  }

  void put_in_place() {
    for (; !files_.empty(); files_.pop_back()) {
      const auto& [partial, target] = files_.back();
      if (rename(partial.c_str(), target.c_str()) != 0) require_written(target, last_error());
    }
  }

 private:
  HeldSignals held_;
  std::vector<std::pair<fs::path, fs::path>> files_;
};

}  // namespace

void write_file(const fs::path& path, std::string_view content) {
  write_files({path}, [&](std::size_t) { return std::string(content); });
}

void write_files(const std::vector<fs::path>& paths, const std::function<std::string(std::size_t)>& content_of) {
  for (const fs::path& path : paths) InputGuard::require_no_input(path);
  std::optional<Replacements> replacements;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const std::string content = content_of(k);
    if (is_stream(paths[k]))
      require_written(paths[k], write_and_close(open_stream(paths[k]), content, false));
    else
      (replacements ? *replacements : replacements.emplace()).add(paths[k], content);
  }
  if (replacements) replacements->put_in_place();
}

void require_writable(const fs::path& path) {
  InputGuard::require_no_input(path);
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw OutputError({path.string()}, "cannot be written: it is a folder");
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  if (access((fs::exists(path, ignored) ? path : folder / ".").c_str(), W_OK) != 0) {
    throw OutputError({path.string()}, "cannot be written: " + last_error());
  }
}

}  // namespace dtcrit
