#pragma once

#include <cstdio>
#include <filesystem>

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A run as ParaView reads it: NAME.pvd lists NAME_0000.vtu and so on, and NAME_activation.vtu holds the
/// activation times. Nothing is written before finish(), and then all of them or none.
class VtkSeries {
 public:
  VtkSeries(std::filesystem::path index, const Study& study);

  void add_frame(double time, std::span<const double> potential);
  void finish(std::span<const double> activation_times) const;

 private:
  [[nodiscard]] std::string grid_text(const char* field, std::span<const double> values) const;

  std::filesystem::path index_;
  std::size_t points_;
  std::size_t cells_ = 0;
  std::string geometry_;
  std::vector<double> times_;
  /// The frames' potentials, which could fill the memory.
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> spool_{std::tmpfile(), std::fclose};
};

/// Base64, as VTK's XML and data URLs use it.
std::string base64(std::string_view bytes);

}  // namespace dtcrit
