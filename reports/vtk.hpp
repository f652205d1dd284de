#pragma once

#include <filesystem>

#include "solvers/setup/study.hpp"

namespace dtcrit {

/// A run as ParaView reads it: NAME.pvd lists NAME_0000.vtu and so on, and NAME_activation.vtu holds the
/// activation times. The .pvd is written last, so it never names a missing file.
class VtkSeries {
 public:
  VtkSeries(std::filesystem::path index, const Study& study);

  void add_frame(double time, std::span<const double> potential);
  void finish(std::span<const double> activation_times) const;

 private:
  /// Returns the file's name, without its folder.
  std::string write_grid(const std::string& suffix, const char* field, std::span<const double> values) const;

  std::filesystem::path index_;
  std::size_t points_;
  std::size_t cells_ = 0;
  std::string geometry_;
  std::vector<std::string> frames_;
};

/// Base64, as VTK's XML and data URLs use it.
std::string base64(std::string_view bytes);

}  // namespace dtcrit
