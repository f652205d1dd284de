#pragma once

#include <filesystem>

#include "analysis/population/sweep.hpp"

namespace dtcrit {

/// A sweep's results as CSV, one line for each case. Every line starts with the format's version and the
/// sweep's fingerprint, so the file is plain CSV and still cannot be mistaken for another sweep's.
class SweepRows {
 public:
  SweepRows(const Sweep& sweep, std::string fingerprint) : sweep_(sweep), fingerprint_(std::move(fingerprint)) {}

  [[nodiscard]] std::string header() const;
  [[nodiscard]] std::string line(const CaseResult& result) const;
  /// Throws InputError unless it is a line of this sweep.
  [[nodiscard]] CaseResult parse(const std::string& line, const Location& where) const;

 private:
  const Sweep& sweep_;
  std::string fingerprint_;
};

/// The results file, which grows by whole lines and is locked against a second writer.
class SweepFile {
 public:
  /// Passes each case that an earlier run of the same sweep finished to `resumed`. A file with anything else
  /// in it is refused, untouched.
  SweepFile(const std::filesystem::path& path, const SweepRows& rows,
            const std::function<void(const CaseResult&)>& resumed);

  [[nodiscard]] std::size_t finished_cases() const { return finished_; }
  void append(const std::string& line);

 private:
  Location where_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::size_t size_ = 0;
  std::size_t finished_ = 0;
};

}  // namespace dtcrit
