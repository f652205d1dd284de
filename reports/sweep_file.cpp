#include "reports/sweep_file.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>

#include "lib/support/csv.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "reports/report.hpp"
#include "reports/step_fields.hpp"

namespace dtcrit {
namespace {

constexpr const char* no_step = "no step works: ";
constexpr const char* advice = "; choose another --output, or remove the file to start afresh";

constexpr std::size_t format_2_fields = 7;
std::span<const StepField> fields_of_format_2() { return step_fields().first(format_2_fields); }
std::span<const StepField> fields_of_format_3() { return step_fields().subspan(format_2_fields); }

}  // namespace

SweepRows::SweepRows(const Sweep& sweep, const std::string& settings_text, const std::string& format_1_settings_text)
    : sweep_(sweep),
      format_1_fingerprint_(sweep.format_1_fingerprint(format_1_settings_text)),
      fingerprint_(sweep.fingerprint(settings_text)) {}

std::string SweepRows::header(std::size_t format) const {
  std::vector<Entry> names{"format", "sweep", "case", "model"};
  names.insert(names.end(), sweep_.parameter_names().begin(), sweep_.parameter_names().end());
  names.insert(names.end(), {"status", "lambda_min", "state"});
  for (const Scheme& scheme : sweep_.schemes()) {
    for (const char* suffix : {"_dt_safe", "_dt_theory", "_limited_by"}) names.emplace_back(scheme.name + suffix);
    if (sweep_.bisects()) names.insert(names.end(), {scheme.name + "_dt_empirical", scheme.name + "_dt_failed"});
  }
  names.emplace_back("message");
  if (format == 1) return csv_line(names);
  const auto add_fields = [&](std::span<const StepField> fields) {
    for (const Scheme& scheme : sweep_.schemes()) {
      for (const StepField& field : fields) names.emplace_back(fmt::format("{}_{}", scheme.name, field.key));
    }
  };
  add_fields(fields_of_format_2());
  names.insert(names.end(), sweep_.population().label_names().begin(), sweep_.population().label_names().end());
  if (format == 2) return csv_line(names);
  add_fields(fields_of_format_3());
  names.emplace_back("method");
  return csv_line(names);
}

std::string SweepRows::line(const CaseResult& result) const {
  std::vector<Entry> entries{sweep_format, fingerprint_, result.index, result.model};
  entries.insert(entries.end(), result.values.begin(), result.values.end());
  entries.insert(entries.end(), {result.status, result.lambda_min, result.stiffest_state});
  for (const CaseSteps& steps : result.steps) {
    entries.insert(entries.end(), {steps.safe, steps.theory, steps.limited_by});
    if (sweep_.bisects()) entries.insert(entries.end(), {steps.observed, steps.failed});
  }
  entries.resize(entries.size() + (sweep_.schemes().size() - result.steps.size()) * (sweep_.bisects() ? 5 : 3));
  entries.emplace_back((result.has_no_step ? no_step : "") + result.message);
  const auto add_fields = [&](std::span<const StepField> fields) {
    for (std::size_t k = 0; k < sweep_.schemes().size(); ++k) {
      for (const StepField& field : fields)
        entries.push_back(k < result.steps.size() ? field.of(result.steps[k].details) : Entry());
    }
  };
  add_fields(fields_of_format_2());
  for (const std::string& label : sweep_.population().labels(result.index % sweep_.population().size()))
    entries.emplace_back(label);
  add_fields(fields_of_format_3());
  entries.emplace_back(result.method);
  return csv_line(entries);
}

CaseResult SweepRows::parse(const std::string& line, const Location& where) const {
  const std::vector<CsvRecord> records = parse_csv(line, ',', where.file);
  std::size_t column = 0;
  const auto text = [&] {
    return records.empty() || column >= records[0].fields.size() ? std::string() : records[0].fields[column++];
  };
  const auto number = [&] {
    const auto value = parse_number(text());
    if (!value) throw InputError(where, std::string("this is not a row of results") + advice);
    return *value;
  };
  const double format = number();
  if (format != 1 && format != 2 && format != sweep_format)
    throw InputError(where, fmt::format("format {:g} is not one that this dtcrit reads{}", format, advice));
  if (text() != (format == 1 ? format_1_fingerprint_ : fingerprint_))
    throw InputError(
        where,
        std::string("these results are from a sweep with other models, cases or settings, or another mesh") + advice);
  CaseResult result;
  result.index = static_cast<std::size_t>(std::clamp(number(), 0.0, 1e15));
  result.model = text();
  while (result.values.size() < sweep_.parameter_names().size()) result.values.push_back(number());
  result.status = text();
  result.lambda_min = parse_number(text());
  result.stiffest_state = text();
  for (std::size_t k = 0; k < sweep_.schemes().size() && result.status != "failed"; ++k) {
    result.steps.push_back({number(), parse_number(text()), text(),
                            sweep_.bisects() ? parse_number(text()) : std::nullopt,
                            sweep_.bisects() ? parse_number(text()) : std::nullopt});
  }
  if (result.status == "failed") column += sweep_.schemes().size() * (sweep_.bisects() ? 5 : 3);
  result.message = text();
  result.has_no_step = result.message.starts_with(no_step);
  if (result.has_no_step) result.message.erase(0, std::string_view(no_step).size());
  result.method = format == 1 ? "1.0" : "1.1";
  if (format == 1) {
    for (CaseSteps& steps : result.steps) steps.details.predicted = Limit{steps.safe};
    return result;
  }
  const auto read_fields = [&](std::span<const StepField> fields) {
    for (CaseSteps& steps : result.steps) {
      for (const StepField& field : fields) field.read(text(), steps.details);
    }
    column += (sweep_.schemes().size() - result.steps.size()) * fields.size();
  };
  read_fields(fields_of_format_2());
  if (format == 2) return result;
  column += sweep_.population().label_names().size();
  read_fields(fields_of_format_3());
  result.method = text();
  return result;
}

void SweepFile::open() {
  file_.reset(std::fopen(where_.file.c_str(), "ae"));
  if (!file_) throw OutputError(where_, "cannot be written: " + last_error());
  if (!std::filesystem::is_regular_file(where_.file))
    throw InputError(where_, "cannot hold a sweep's results: it is not a regular file");
  if (flock(fileno(file_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError(where_, "another sweep is writing to it");
}

SweepFile::SweepFile(const std::filesystem::path& path, const SweepRows& rows,
                     const std::function<void(const CaseResult&)>& resumed)
    : where_{path.string()}, file_(nullptr, std::fclose) {
  open();
  std::ifstream in(path, std::ios::binary);
  const std::string header = rows.header();
  std::string upgraded = header;
  Location at = where_;
  for (std::string line; std::getline(in, line);) {
    ++at.line;
    if (at.line == 1) {
      for (std::size_t format = 1; format < sweep_format; ++format) {
        if (!in.eof() && line + "\n" == rows.header(format)) first_format_ = format;
      }
      if (first_format_ == sweep_format && !header.starts_with(in.eof() ? line : line + "\n"))
        throw InputError(at, std::string("holds something other than this sweep's results") + advice);
    }
    if (in.eof()) break;  // a line that a kill cut short
    size_ += line.size() + 1;
    if (at.line == 1) continue;
    const CaseResult result = rows.parse(line, at);
    if (result.index != finished_++) throw InputError(at, std::string("the rows are out of order") + advice);
    resumed(result);
    if (first_format_ != sweep_format) upgraded += rows.line(result);
  }
  if (first_format_ != sweep_format) {
    write_file(path, upgraded);
    size_ = upgraded.size();
    open();
  }
  if (ftruncate(fileno(file_.get()), static_cast<off_t>(size_)) != 0)
    throw OutputError(where_, "cannot be written: " + last_error());
  if (size_ == 0) append(header);
}

void SweepFile::append(const std::string& line) {
  const int descriptor = fileno(file_.get());
  errno = ENOSPC;  // what a short write means
  if (write(descriptor, line.data(), line.size()) != static_cast<ssize_t>(line.size())) {
    const std::string cause = last_error();
    const bool mended = ftruncate(descriptor, static_cast<off_t>(size_)) == 0;
    throw OutputError(where_, fmt::format("cannot be written: {}{}", cause,
                                          mended ? "; the rows so far are whole, and the same command resumes" : ""));
  }
  size_ += line.size();
}

}  // namespace dtcrit
