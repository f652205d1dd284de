#pragma once

#include <filesystem>

#include "analysis/population/sweep.hpp"

namespace dtcrit {

inline constexpr std::size_t sweep_format = 3;

/// A sweep's results as CSV, one line for each case. Every line starts with the format's version and the
/// sweep's fingerprint, so the file is plain CSV and still cannot be mistaken for another sweep's.
class SweepRows {
 public:
  /// `settings_text` and `format_1_settings_text` hold the options, as this release and as 1.0 knew them.
  SweepRows(const Sweep& sweep, const std::string& settings_text, const std::string& format_1_settings_text);

  /// Each format has the columns of the one before, and then more.
  [[nodiscard]] std::string header(std::size_t format = sweep_format) const;
  [[nodiscard]] std::string line(const CaseResult& result) const;
  /// Throws InputError unless it is a line of this sweep, in any format. The steps of format 1 were predicted.
  [[nodiscard]] CaseResult parse(const std::string& line, const Location& where) const;

 private:
  const Sweep& sweep_;
  std::string format_1_fingerprint_;
  std::string fingerprint_;
};

/// The results file, which grows by whole lines and is locked against a second writer.
class SweepFile {
 public:
  /// Passes each case that an earlier run of the same sweep finished to `resumed`. A file with anything else
  /// in it is refused, untouched. One of an earlier format is rewritten in this format, whole or not at all.
  SweepFile(const std::filesystem::path& path, const SweepRows& rows,
            const std::function<void(const CaseResult&)>& resumed);

  /// The one in which the file was found.
  [[nodiscard]] std::size_t first_format() const { return first_format_; }
  [[nodiscard]] std::size_t finished_cases() const { return finished_; }
  void append(const std::string& line);

 private:
  void open();

  Location where_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::size_t size_ = 0;
  std::size_t finished_ = 0;
  std::size_t first_format_ = sweep_format;
};

}  // namespace dtcrit
