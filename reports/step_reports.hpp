#pragma once

#include "analysis/steps/check.hpp"
#include "reports/report.hpp"

/// Reports of critical steps.
namespace dtcrit {

Report analysis_report(const Study& study, const Analysis& analysis);
Report bisection_report(const Study& study, const Analysis& analysis);
Report check_report(const Study& study, const StepCheck& check);

/// One of several models: its analysis, or why there is none.
struct BatchEntry {
  std::string file;
  std::string error;
  std::vector<Entry> row{};
  Json json{};
  std::vector<std::string> warnings{};
};

BatchEntry batch_entry(const std::string& file, const Study& study, const Analysis& analysis);
Report batch_report(std::span<const BatchEntry> entries, std::span<const Scheme> schemes);

/// The same study at one of several spacings.
struct AtSpacing {
  double dx = 0;
  Report report;
  Analysis analysis;
};

Report spacing_report(std::span<const AtSpacing> results);

}  // namespace dtcrit
