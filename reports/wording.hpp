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
std::string describe_cause(const SafeStep& step);
/// The cause, the scenario and the place.
std::string describe_limit(const Study& study, const SafeStep& step);
/// "-13%", or nothing.
std::string percent(std::optional<double> fraction);
/// The same as a cell of a table, aligned like a number.
Entry percent_entry(std::optional<double> fraction);
/// "the wave is 13% too slow and its APD 0.4% too long", or nothing if no error is known.
std::string describe(const WaveErrors& errors);
std::string describe_elements(const FastestMode& mode);

Json to_json(const Study& study, const Place& place);
/// Whether the limit lies at a certain time and place.
bool has_place(const Limit& limit);
Json to_json(const Study& study, const std::optional<Failure>& failure, Verdict verdict);
Json to_json(const Point& point, std::size_t dimension);

Json to_json(const Study& study, const Stimulus& stimulus);
/// All that is needed to repeat the study.
Json settings_json(const Study& study);

/// A report that names the model, and carries the study's warnings and every setting needed to repeat it.
Report start_report(const Study& study);

}  // namespace dtcrit
