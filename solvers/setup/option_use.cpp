#include "solvers/setup/option_use.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "lib/support/text.hpp"

namespace dtcrit {

void OptionUse::give(std::string_view name) {
  const std::scoped_lock lock(mutex_);
  given_.emplace(name);
}

void OptionUse::read(std::string_view names) {
  const std::scoped_lock lock(mutex_);
  for (std::string& name : words(names)) read_.insert(std::move(name));
}

bool OptionUse::was_given(std::string_view name) const {
  const std::scoped_lock lock(mutex_);
  return given_.contains(name);
}

bool OptionUse::was_read(std::string_view name) const {
  const std::scoped_lock lock(mutex_);
  return read_.contains(name);
}

std::string describe_ignored(std::string_view name) {
  constexpr auto purposes = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"chi cm", "converting a conductivity, or a current per volume"},
      {"dx length diffusion conductivity mass probes stimulus-region", "a cable or a mesh"},
      {"fibre", "a mesh"},
      {"mesh-unit tag-array fibre-array sheet-array", "a mesh file"},
      {"gates", "Rush-Larsen schemes"},
      {"criterion precision max-dt", "bisection"},
      {"metric beyond-safe max-seconds", "the recommendation"},
      {"tolerance", "errors that runs measure"},
      {"seed", "--sample"},
      {"trace-every variables", "--trace"},
      {"vtk-every", "--vtk"},
  });
  const auto* purpose =
      std::ranges::find_if(purposes, [&](const auto& own) { return std::ranges::count(words(own.first), name) > 0; });
  return fmt::format("--{} has no effect here{}{}", name, purpose == purposes.end() ? "" : "; it is for ",
                     purpose == purposes.end() ? "" : purpose->second);
}

}  // namespace dtcrit
