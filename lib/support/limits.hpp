#pragma once

#include <cstddef>

/// Bounds on input, far above real use. docs/reference/limits.md lists them for users.
namespace dtcrit::limits {

inline constexpr std::size_t text_file_bytes = std::size_t{64} << 20U;
inline constexpr std::size_t mesh_file_bytes = std::size_t{4} << 30U;
inline constexpr std::size_t solver_output_bytes = std::size_t{1} << 30U;
inline constexpr std::size_t nesting_depth = 500;
inline constexpr std::size_t import_depth = 32;
inline constexpr std::size_t components = 20'000;
inline constexpr std::size_t operations = 5'000'000;
inline constexpr std::size_t states = 1'000;
inline constexpr std::size_t nodes = 20'000'000;
inline constexpr std::size_t sweep_cases = 10'000'000;
inline constexpr double steps = 1e10;
inline constexpr double end_time = 1e6;  ///< ms

}  // namespace dtcrit::limits
