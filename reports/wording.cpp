#include "reports/wording.hpp"

#include <fmt/format.h>

#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

using Source = Stimulus::Source;

std::string describe_point(const Point& point, std::size_t dimension) {
  return dimension <= 1 && point[1] == 0 && point[2] == 0
             ? fmt::format("x = {:.4g} cm", point[0])
             : fmt::format("({:.4g}, {:.4g}, {:.4g}) cm", point[0], point[1], point[2]);
}

std::string describe_place(const Study& study, const Place& place, Tissue tissue) {
  const std::string where = tissue == Tissue::Cell    ? ""
                            : tissue == Tissue::Cable ? fmt::format("x = {:.3g} cm, ", place.position)
                                                      : fmt::format("{:.3g} cm from the stimulus, ", place.position);
  if (std::isnan(place.potential)) return fmt::format("t = {:.4g} ms", place.time);
  return std::string(trim(fmt::format("t = {:.4g} ms, {}V = {:.3g} {}", place.time, where, place.potential,
                                      potential_unit(study.model()))));
}

}  // namespace

std::string potential_unit(const Model& model) { return model.potential_has_units ? "mV" : ""; }

std::string describe_tissue(const Study& study) {
  const Domain& domain = study.domain;
  const Space& space = study.space();
  if (domain.tissue == Tissue::Cell) return fmt::format("one cell, {:g} ms", study.end_time);
  const double along = domain.diffusivity.along;
  const double across = domain.diffusivity.across;
  const std::string diffusion = along == across
                                    ? fmt::format("D = {:.5g} cm^2/ms", along)
                                    : fmt::format("D = {:.5g} along and {:.5g} cm^2/ms across fibres", along, across);
  if (domain.tissue == Tissue::Cable)
    return fmt::format("{:g} cm cable, dx = {:g} cm, {}{}, {:g} ms", domain.length, space.spacing(), diffusion,
                       domain.mass == Mass::Consistent ? ", consistent mass" : "", study.end_time);
  return fmt::format("{}D mesh {}, {} nodes about {:.3g} cm apart, {}, {} mass, {:g} ms", space.dimension(),
                     domain.mesh()->name, space.nodes(), space.spacing(), diffusion, name_of(domain.mass),
                     study.end_time);
}

std::string describe_stimulus(const Study& study) {
  const Stimulus& stimulus = study.stimulus;
  if (stimulus.source == Source::File) return "the file's, " + study.model().stimulus;
  if (stimulus.amplitude == 0) return "none";
  std::vector<std::string> trains;
  for (const Stimulus& train : stimulus.trains()) {
    trains.push_back(
        fmt::format("a {:g} ms {} of {:.3g} {}/ms at t = {:g} ms{}", train.duration, name_of(train.shape),
                    train.amplitude, potential_unit(study.model()), train.start,
                    train.beats > 1 ? fmt::format(", {} times, every {:g} ms", train.beats, train.period) : ""));
  }
  return join(trains, "; then ");
}

std::string describe(const Study& study, const Place& place) {
  return describe_place(study, place, study.domain.tissue);
}

std::string describe(const Study& study, const Failure& failure) {
  using Kind = Failure::Kind;
  const std::size_t dimension = study.space().dimension();
  if (failure.kind == Kind::LostSpikes)
    return fmt::format("the reference solution fires {} times, and this run less than half as often",
                       study.trajectory.spikes);
  if (failure.kind == Kind::NoWave && study.domain.tissue == Tissue::Mesh)
    return "a cable with this stimulus fires, and this run does not; if a smaller step does not help, the stimulus is "
           "too small for the mesh";
  if (failure.kind == Kind::NoWave)
    return dimension == 0 || !study.trajectory.propagates
               ? "the reference solution fires, and this run does not"
               : "the reference solution's wave passes " + describe_point(failure.position, dimension) +
                     ", and this run's does not";
  const std::string when = fmt::format("at t = {:.4g} ms{}", failure.time,
                                       dimension == 0 ? "" : ", " + describe_point(failure.position, dimension));
  if (failure.kind == Kind::Unconverged)
    return fmt::format("Newton's method does not converge for {} {}", state_name(study, failure), when);
  const Study& part = failed_part(study, failure);
  for (const Invariant& invariant : part.invariants) {
    if (failure.kind == Kind::Drift && invariant.states[0] == failure.state)
      return fmt::format("{}, which the model conserves, has drifted by {} {}", describe(part.model(), invariant),
                         percent(failure.value), when);
  }
  const std::string what = failure.kind == Kind::StepOscillation   ? "oscillates from step to step"
                           : failure.kind == Kind::GridOscillation ? "oscillates from node to node"
                           : failure.kind == Kind::OutOfRange ? fmt::format("leaves its range ({:.3g})", failure.value)
                                                              : "blows up";
  return fmt::format("{} {} {}", state_name(study, failure), what, when);
}

std::string describe_cause(const SafeStep& step) {
  const std::string& name = step.limited_by;
  switch (step.cause) {
    case Limit::Cause::Oscillation: return name + " oscillates";
    case Limit::Cause::WaveDies: return "the wave dies";
    case Limit::Cause::Upstroke: return "the upstroke's duration";
    case Limit::Cause::Overshoot: return name + " overshoots";
    case Limit::Cause::Depletion: return name + " almost empties";
    case Limit::Cause::RateFlip: return name + "'s extrapolated rate";
    case Limit::Cause::Exchange: return name + "'s fast exchange";
    case Limit::Cause::Drift: return "the drift of the sum with " + name;
    case Limit::Cause::Unconverged: return "Newton's method for " + name;
    case Limit::Cause::Stimulus: return "the stimulus's duration";
    case Limit::Cause::EndTime: return "nothing but the end time";
    default: return name;
  }
}

bool has_place(const Limit& limit) {
  using Cause = Limit::Cause;
  return limit.cause != Cause::Stimulus && limit.cause != Cause::EndTime && limit.cause != Cause::Upstroke &&
         limit.cause != Cause::WaveDies;
}

std::string describe_limit(const Study& study, const SafeStep& step) {
  return describe_cause(step) + (step.situation.empty() ? "" : " (" + step.situation + ")") +
         (has_place(step) ? ", at " + describe_place(study, step.place, step.tissue) : "");
}

std::string percent(std::optional<double> fraction) {
  if (!fraction) return "";
  const double size = std::abs(100 * *fraction);
  return size < 0.05 ? "0.0%" : fmt::format("{:+.{}f}%", 100 * *fraction, size < 9.95 ? 1 : 0);
}

Entry percent_entry(std::optional<double> fraction) {
  Entry entry(fraction);
  entry.text = percent(fraction);
  return entry;
}

std::string describe(const WaveErrors& errors) {
  std::vector<std::string> parts;
  const auto add = [&](const std::optional<double>& error, const char* subject, const char* more, const char* less) {
    if (!error) return;
    const bool is_negligible = std::abs(*error) < 5e-4;
    parts.push_back(is_negligible
                        ? fmt::format("{} right within 0.05%", subject)
                        : fmt::format("{} {} too {}", subject, percent(error).substr(1), *error > 0 ? more : less));
  };
  add(errors.velocity, "the wave is", "fast", "slow");
  add(errors.upstroke, "the time to the upstroke is", "long", "short");
  add(errors.apd, "the APD is", "long", "short");
  add(errors.period, "the cell's own period is", "long", "short");
  return join(parts, ", and ");
}

std::string describe_elements(const FastestMode& mode) {
  std::vector<std::string> parts;
  for (const auto& [number, share, centre] : mode.elements)
    parts.push_back(
        fmt::format("element {} at {} ({:.2g}%)", number, describe_point(centre, 3), std::min(99.0, 100 * share)));
  const bool is_local = !mode.elements.empty() && mode.elements[0].share > 0.1;
  return fmt::format(
      "The mesh's fastest diffusion mode decays at {:.5g}/ms. {}: {}.", mode.damping,
      is_local ? "Its energy lies in" : "No single element sets it; the largest shares of its energy are in",
      join(parts, "; "));
}

Json to_json(const Point& point, std::size_t dimension) {
  return dimension == 0 ? Json() : dimension == 1 ? Json(point[0]) : Json::array(point);
}

Json to_json(const Study& study, const Place& place) {
  return Json::object(
      {{"state", place.state < study.cell.size() ? Json(study.model().states[place.state].name) : Json()},
       {"time", place.time},
       {"position", study.domain.tissue == Tissue::Cell ? Json() : Json(place.position)},
       {"potential", place.potential}});
}

Json to_json(const Study& study, const std::optional<Failure>& failure, Verdict verdict) {
  if (!failure) return {};
  constexpr auto kinds =
      std::to_array<std::string_view>({"out-of-range", "step-oscillation", "grid-oscillation", "unbounded", "no-wave",
                                       "lost-spikes", "drift", "unconverged"});
  return Json::object(
      {{"verdict", name_of(verdict)},
       {"kind", kinds[static_cast<std::size_t>(failure->kind)]},
       {"state", state_name(study, *failure)},
       {"time", failure->time},
       {"position", to_json(failure->position, study.domain.tissue == Tissue::Mesh ? 3 : study.space().dimension())},
       {"value", failure->value},
       {"message", describe(study, *failure)}});
}

Json to_json(const Study& study, const Stimulus& stimulus) {
  Json json = Json::object({{"source", stimulus.source == Source::File      ? "file"
                                       : stimulus.source == Source::Applied ? "applied"
                                                                            : "none"},
                            {"variable", study.model().stimulus}});
  if (stimulus.source == Source::None) return json;
  json.add_all(Json::object({{"amplitude", stimulus.amplitude},
                             {"start", stimulus.start},
                             {"duration", stimulus.duration},
                             {"shape", name_of(stimulus.shape)},
                             {"beats", stimulus.beats},
                             {"period", stimulus.beats > 1 ? Json(stimulus.period) : Json()}}));
  if (study.domain.tissue == Tissue::Cell) return json;
  const Region& region = stimulus.region;
  json.add("region", Json::object({{"kind", region.is_ball ? "ball" : "box"},
                                   {"profile", name_of(region.profile)},
                                   {"centre", Json::array(region.centre)},
                                   {"reach", region.is_ball ? Json(region.reach[0]) : Json::array(region.reach)}}));
  return json;
}

Json settings_json(const Study& study) {
  const Settings& settings = study.settings;
  const Domain& domain = study.domain;
  Json values = Json::object({});
  for (const auto& [name, value] : settings.model.values) values.add(name, value);
  Json json =
      Json::object({{"model", study.model().file},
                    {"potential", study.model().states[study.model().potential].name},
                    {"set", values},
                    {"preset", settings.paper_preset ? Json("paper") : Json()},
                    {"tissue", name_of(domain.tissue)},
                    {"end_time", study.end_time},
                    {"from_time", settings.from_time},
                    {"rest_time", settings.rest_time},
                    {"threshold", study.threshold ? Json(study.threshold->level) : Json()},
                    {"stimulus", to_json(study, study.stimulus)},
                    {"other_stimuli",
                     Json::array(study.stimulus.others, [&](const Stimulus& other) { return to_json(study, other); })},
                    {"predict_only", settings.predict_only},
                    {"accept_assumptions", settings.accept_assumptions},
                    {"simulator", settings.simulator.empty() ? Json() : Json(settings.simulator)},
                    {"substeps", settings.substeps},
                    {"gates_first", settings.gates_first},
                    {"theta", settings.theta},
                    {"splitting_theta", settings.splitting_theta},
                    {"methods", Json::array(settings.methods.options())},
                    {"gates", Json::array(study.cell.rows(Exponential::Gates),
                                          [&](std::size_t i) { return study.model().states[i].name; })}});
  if (domain.tissue == Tissue::Cell) return json;
  json.add_all(Json::object({{"length", domain.length},
                             {"dx", study.space().spacing()},
                             {"nodes", study.space().nodes()},
                             {"diffusion", domain.diffusivity.along},
                             {"mass", name_of(domain.mass)},
                             {"probes", Json::array(study.traced_probes(), [&](std::size_t node) {
                                return to_json(study.space().position(node), domain.tissue == Tissue::Cable ? 1 : 3);
                              })}}));
  if (domain.tissue == Tissue::Mesh) {
    json.add_all(Json::object({{"mesh", settings.mesh},
                               {"mesh_unit", settings.mesh_unit},
                               {"diffusion_across", domain.diffusivity.across},
                               {"fibre", settings.fibre ? Json::array(*settings.fibre) : Json()}}));
  }
  return json;
}

Report start_report(const Study& study) {
  Report report{{fmt::format("{}: {}", study.model().name, describe_tissue(study))}, {}};
  if (!study.settings.assumptions.empty()) report.lead.emplace_back("Assumed:");
  for (const std::string& assumption : study.settings.assumptions) report.lead.push_back("  - " + assumption);
  report.json =
      Json::object({{"model", study.model().name},
                    {"settings", settings_json(study)},
                    {"assumptions", Json::array(study.settings.assumptions)},
                    {"fires", study.trajectory.fires},
                    {"propagates", study.domain.tissue == Tissue::Cell ? Json() : Json(study.trajectory.propagates)}});
  report.warnings = study.warnings;
  return report;
}

}  // namespace dtcrit
