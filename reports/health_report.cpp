#include "reports/health_report.hpp"

#include <fmt/format.h>

#include "lib/support/text.hpp"
#include "reports/wording.hpp"

namespace dtcrit {

void add_health(const Study& study, const Health& health, Report& report) {
  const Model& model = study.model();
  const std::string unit = model.potential_has_units ? " mV" : "";
  Section section{"The model's health"};
  std::vector<std::string> absent;
  Json json = Json::object({});
  const auto add = [&](const char* key, const char* kind, const auto& findings, auto text_of) {
    constexpr std::size_t most_shown = 4;
    std::vector<std::string> texts;
    texts.reserve(findings.size());
    for (const auto& finding : findings) texts.push_back(text_of(finding));
    json.add(key, Json::array(texts));
    if (texts.empty()) absent.emplace_back(kind);
    if (texts.empty()) return;
    if (texts.size() > most_shown + 1)
      texts.insert(texts.erase(texts.begin() + most_shown, texts.end()),
                   fmt::format("and {} more", findings.size() - most_shown));
    section.notes.push_back(fmt::format("  - {}: {}", kind, join(texts, "; ")));
  };
  add("conserved_sums", "conserved sums", study.invariants, [&](const Invariant& sum) { return describe(model, sum); });
  add("singularities", "0/0 points", model.singularities, [&](const Singularity& point) {
    return fmt::format("{} at {:.5g}{} ({})", point.variable, point.potential, unit, point.where);
  });
  add("poles", "poles", health.poles, [&](const Pole& pole) { return describe(model, pole); });
  add("jumps", "jumps", health.jumps, [&](const Jump& jump) {
    return fmt::format("at {:g}{} the {} of {} goes from {:.3g} to {:.3g}/ms", jump.potential, unit,
                       jump.is_of_rate ? "rate" : "slope", model.states[jump.state].name, jump.below, jump.above);
  });
  add("negative_time_constants", "negative time constants", health.negative_time_constants,
      [&](const NegativeTimeConstant& fault) { return describe(model, fault); });
  if (study.self_firing || !health.failed_rest.empty())
    section.notes.push_back("  - no rest: " + (study.self_firing ? "the cell fires by itself" : health.failed_rest));
  add("drifts", "drift at rest", health.drifts, [&](const Drift& drift) {
    return fmt::format("{} goes from {:.4g} to {:.4g} in {:g} s", model.states[drift.state].name, drift.from, drift.to,
                       watched_rest / 1000);
  });
  if (study.self_firing || !health.failed_rest.empty()) absent.pop_back();
  if (!absent.empty()) section.notes.push_back("  - none found: " + join(absent, ", "));
  report.sections.push_back(std::move(section));
  report.json.add("health", std::move(json));
  report.json.add(
      "invariants", Json::array(study.invariants, [&](const Invariant& sum) {
        return Json::object(
            {{"states", Json::array(sum.states, [&](std::size_t state) { return model.states[state].name; })},
             {"weights", Json::array(sum.weights)}});
      }));
}

}  // namespace dtcrit
