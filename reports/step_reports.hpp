#pragma once

#include "analysis/steps/check.hpp"
#include "reports/report.hpp"

/// Reports of critical steps.
namespace dtcrit {

/// Each reading's step, and what keeps dt_safe from being known.
void add_open_questions(const Analysis& analysis, Report& report);

Report analysis_report(const Study& study, const Analysis& analysis);
/// The theory, and the steps whose runs have ended.
Report unfinished_report(const Study& study, const Analysis& analysis);
Report bisection_report(const Study& study, const Analysis& analysis);

/// What all of them begin with: the study, its spectra, and each scheme's steps as JSON.
Report report_with_spectra(const Study& study, const Analysis& analysis);

/// Adds the step and the tissue in the simulator's own names and units, if the study is of one.
void add_native_settings(const Study& study, double dt, Report& report);

/// What the safe steps rest on, in a sentence or two.
std::string describe_evidence(const Study& study, const Analysis& analysis);

/// One of several models: its analysis, or why there is none.
struct BatchEntry {
  std::string file;
  std::string error;
  std::vector<Entry> row{};
  Json json{};
  std::vector<std::string> warnings{};
};

BatchEntry batch_entry(const std::string& file, const Study& study, const Analysis& analysis);
Report batch_report(std::span<const BatchEntry> entries, std::span<const Scheme> schemes, bool predict_only);

/// The same study at one of several spacings.
struct AtSpacing {
  double dx = 0;
  Report report;
  Analysis analysis;
};

Report spacing_report(std::span<const AtSpacing> results);

}  // namespace dtcrit
