#include "lib/support/input_guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "dtcrit/errors.hpp"

namespace dtcrit {

namespace {

struct LivingGuards {
  std::mutex mutex;
  std::vector<InputGuard*> all;
};

LivingGuards& living_guards() {
  static LivingGuards guards;
  return guards;
}

/// A terminal or a pipe may well be both read and written.
bool is_same_file(const std::filesystem::path& one, const std::filesystem::path& other) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(one, ignored) && std::filesystem::equivalent(one, other, ignored);
}

bool will_be_same_file(const std::filesystem::path& one, const std::filesystem::path& other) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (one.string().starts_with("/dev/")) return false;
  if (fs::exists(one, ignored)) return is_same_file(one, other);
  return fs::weakly_canonical(fs::absolute(one), ignored) == fs::weakly_canonical(fs::absolute(other), ignored);
}

}  // namespace

InputGuard::InputGuard() {
  const std::scoped_lock lock(living_guards().mutex);
  living_guards().all.push_back(this);
}

InputGuard::~InputGuard() {
  const std::scoped_lock lock(living_guards().mutex);
  std::erase(living_guards().all, this);
}

void InputGuard::expect_output(const std::filesystem::path& path, const std::string& option) {
  require_no_input(path);
  const std::scoped_lock lock(living_guards().mutex);
  for (const auto& [other, its_option] : outputs_) {
    if (will_be_same_file(path, other))
      throw InputError({path.string()}, fmt::format("would be written by both {} and {}", its_option, option));
  }
  outputs_.emplace_back(path, option);
}

void InputGuard::release(const std::filesystem::path& path) {
  const std::scoped_lock lock(living_guards().mutex);
  std::erase_if(inputs_, [&](const std::filesystem::path& input) { return is_same_file(input, path); });
}

void InputGuard::note_input(const std::filesystem::path& path) {
  const std::scoped_lock lock(living_guards().mutex);
  for (InputGuard* guard : living_guards().all) {
    guard->inputs_.insert(std::filesystem::absolute(path));
    for (const auto& [output, option] : guard->outputs_) {
      if (is_same_file(path, output))
        throw InputError({path.string()}, "is an input, which " + option + " would overwrite");
    }
  }
}

void InputGuard::require_no_input(const std::filesystem::path& path) {
  const std::scoped_lock lock(living_guards().mutex);
  for (const InputGuard* guard : living_guards().all) {
    if (std::ranges::any_of(guard->inputs_, [&](const auto& input) { return is_same_file(path, input); }))
      throw InputError({path.string()}, "is an input, and is not overwritten");
  }
}

}  // namespace dtcrit
