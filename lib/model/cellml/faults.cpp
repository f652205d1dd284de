#include "lib/model/cellml/faults.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dtcrit::cellml {

namespace {

constexpr std::size_t most_errors = 50;
constexpr std::size_t most_warnings = 8;

}  // namespace

void Faults::slip(const Location& where, const std::string& cause, const std::string& reading) {
  slips_.emplace_back(where, "invalid CellML: " + cause);
  if (warnings_.size() < most_warnings)
    warnings_.push_back(fmt::format("{}: {}, which CellML forbids; {}", where.text(), cause, reading));
}

bool Faults::attempt(const std::function<void()>& action) {
  try {
    action();
    return true;
  } catch (const InputErrors&) {
    throw;
  } catch (const InputError& error) {
    const bool is_new = std::ranges::none_of(
        errors_, [&](const InputError& known) { return std::string_view(known.what()) == error.what(); });
    if (is_new) errors_.push_back(error);
    if (errors_.size() == most_errors) refuse_if_any();
    return false;
  }
}

void Faults::refuse_if_any() const {
  if (!errors_.empty()) throw InputErrors(errors_);
}

std::vector<std::string> Faults::warnings() const {
  std::vector<std::string> all = warnings_;
  if (slips_.size() > all.size())
    all.push_back(fmt::format("{}: {} more slips were read past, the first of them here",
                              slips_[all.size()].where().text(), slips_.size() - all.size()));
  return all;
}

}  // namespace dtcrit::cellml
