#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "lib/support/files.hpp"

namespace dtcrit {

/// One run of someone else's program, with a folder for its files. Guests run one at a time, as they may use every
/// core, or a fixed file name. While one exists, a signal that would end this process first ends the guest and removes
/// that folder.
class Guest {
 public:
  struct Ending {
    std::string fault;  ///< empty if it exited with status 0
    bool timed_out = false;
  };

  Guest();
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  ~Guest();

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_.path(); }
  [[nodiscard]] std::filesystem::path standard_output() const { return folder() / "stdout"; }

  /// In the working folder, with no shell and no input. Nothing that it has started outlives the call. `checkpoint` may
  /// throw, to abandon it. Throws InputError if the program cannot be started.
  [[nodiscard]] Ending run(const std::vector<std::string>& arguments, double seconds,
                           const std::function<void()>& checkpoint) const;

  /// Of its standard error, or else of its standard output.
  [[nodiscard]] std::vector<std::string> last_lines() const;

 private:
  class HeldSignals;

  std::unique_ptr<HeldSignals> signals_;  ///< outlives the folder
  TemporaryFolder folder_;
};

}  // namespace dtcrit
