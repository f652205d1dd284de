#include "reports/step_fields.hpp"

#include <array>

#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

using S = const SafeStep&;

using Text = const std::string&;

void read_predicted(Text text, SafeStep& step) {
  if (const auto dt = parse_number(text)) step.predicted = Limit{*dt};
}

void read_evidence(Text text, SafeStep& step) {
  for (const Evidence evidence : {Evidence::Window, Evidence::Run}) {
    if (text == name_of(evidence)) step.evidence = evidence;
  }
}

template <std::optional<double> WaveErrors::*error>
constexpr StepField error_field(std::string_view key) {
  return {key, [](S step) { return Entry(step.errors.*error); },
          [](Text text, SafeStep& step) { step.errors.*error = parse_number(text); }};
}

constexpr auto fields = std::to_array<StepField>({
    {"dt_predicted", [](S step) { return step.predicted ? Entry(step.predicted->dt) : Entry(); }, read_predicted},
    {"evidence", [](S step) { return Entry(name_of(step.evidence)); }, read_evidence},
    {"situation", [](S step) { return Entry(step.situation); },
     [](Text text, SafeStep& step) { step.situation = text; }},
    {"dt_accurate", [](S step) { return Entry(step.accurate); },
     [](Text text, SafeStep& step) { step.accurate = parse_number(text); }},
    error_field<&WaveErrors::velocity>("velocity_error"),
    error_field<&WaveErrors::apd>("apd_error"),
    error_field<&WaveErrors::upstroke>("upstroke_error"),
    error_field<&WaveErrors::period>("period_error"),
});

}  // namespace

std::span<const StepField> step_fields() { return fields; }

Json to_json(const Entry& entry) {
  return entry.number ? Json(*entry.number) : entry.text.empty() ? Json() : Json(entry.text);
}

Json step_fields_json(const SafeStep& step) {
  Json json = Json::object({});
  for (const StepField& field : fields) json.add(std::string(field.key), to_json(field.of(step)));
  return json;
}

}  // namespace dtcrit
