#pragma once

#include "analysis/steps/critical_steps.hpp"
#include "reports/report.hpp"

/// The phrases and JSON fragments that several reports share.
namespace dtcrit {

/// "mV", or nothing for a dimensionless potential.
std::string potential_unit(const Model& model);
std::string describe_tissue(const Study& study);
std::string describe_stimulus(const Study& study);
/// When, where and at what potential.
std::string describe(const Study& study, const Place& place);
std::string describe(const Study& study, const Failure& failure);
/// What sets a limit, in a few words.
std::string describe_cause(const Study& study, const Limit& limit);
std::string describe_elements(const FastestMode& mode);

Json to_json(const Study& study, const Place& place);
Json to_json(const Study& study, const std::optional<Failure>& failure, Verdict verdict);
Json to_json(const Point& point, std::size_t dimension);

/// A report that names the model, and carries the study's warnings and every setting needed to repeat it.
Report start_report(const Study& study);

}  // namespace dtcrit
