#include "analysis/scenarios/tissue.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/scenarios/mesh_patches.hpp"
#include "analysis/scenarios/pacing.hpp"
#include "analysis/scenarios/short_cable.hpp"
#include "solvers/setup/sites.hpp"

namespace dtcrit {

namespace {

/// All the study's trains that lie at the same place as this one, at the left end of a cable.
Stimulus site_at_left_end(const Study& study, const Stimulus& train, const Domain& cable) {
  std::vector<Stimulus> trains = study.stimulus.trains();
  std::erase_if(trains, [&](const Stimulus& other) { return other.region != train.region; });
  Stimulus moved = at_left_end(study, trains.at(0), cable);
  moved.others.assign(trains.begin() + 1, trains.end());
  for (Stimulus& other : moved.others) other.region = moved.region;
  return moved;
}

/// The tissue at a site that a wave has reached: the wave's own stimulus at the left end, and on the left half all that
/// lies on that site. It comes `sooner`, as the wave reached that place later than it does here.
Study site_behind_wave(const Study& study, const Stimulus& source, const Stimulus& site, double sooner) {
  const Domain cable = short_tissue(study, wave_cable);
  Stimulus stimulus = site_at_left_end(study, source, cable);
  for (Stimulus other : study.stimulus.trains()) {
    if (other.region == source.region || !overlap(site, other, study.space())) continue;
    other.region = Region::box({}, {cable.length / 2, 0, 0});
    other.start = std::max(0.0, other.start - sooner);
    stimulus.others.push_back(other);
  }
  return derive_study(study, cable, stimulus, study.end_time, study.start);
}

/// Whether two trains would do the same to a cable at rest.
bool are_alike(const Stimulus& one, const Stimulus& other) {
  const auto course = [](const Stimulus& own) {
    return std::tuple(own.amplitude, own.duration, own.shape, own.beats, own.period, own.others.size(),
                      own.region.profile);
  };
  return course(one) == course(other) && one.others.empty() &&
         std::abs(one.region.reach[0] - other.region.reach[0]) < 1e-9;
}

/// The usual pulse or the user's own, at the left end.
Stimulus one_beat(const ScenarioContext& context, const Domain& cable) {
  const Study& study = context.study();
  return context.uses_usual_pacing ? pulse_in(study, cable, usual_pulse) : first_pulse_at_left_end(study, cable);
}

Draft beat_from(const ScenarioContext& context, const char* name, const std::vector<double>& start) {
  const Study& study = context.study();
  const Domain cable = short_tissue(study, pulse_cable);
  const Stimulus stimulus = one_beat(context, cable);
  const double end_time = stimulus.duration + crossing_time(study, cable) + after_crossing;
  return draft(name, [=, &study] { return derive_study(study, cable, stimulus, end_time, start); });
}

/// How long tissue may rest until the wave comes.
double wait_for_wave(const ScenarioContext& context) {
  return context.uses_usual_pacing ? longest_wait : crossing_time(context.study(), context.study().domain);
}

Draft on_patch(const Study& study, const MeshPatch& patch, const std::string& suffix, Stimulus stimulus) {
  stimulus.region = patch.stimulated;
  stimulus.start = std::min(stimulus.start, Stimulus().start);
  return draft(patch.name + suffix, [&study, patch, stimulus] { return patch_study(study, patch, stimulus); });
}

Study junction(const RegionStudy& from, const RegionStudy& to) {
  constexpr double side_widths = 12;        // of each half of a strand, in widths of the front
  constexpr double longest_crossing = 100;  // ms
  const Study& first = *from.study;
  const Domain near = short_cable(first, side_widths, first.domain.diffusivity.along);
  const double dx = near.space->spacing();
  const std::size_t half = near.space->nodes();
  Mesh strand = load_mesh(fmt::format("line:{}", 2 * near.length), std::nullopt, dx);
  strand.is_regular = false;
  for (std::size_t element = 0; element < strand.elements(); ++element)
    strand.tags.push_back(element + 1 < half ? 0 : 1);
  strand.diffusivity_of_tag[1] = {to.study->domain.diffusivity};

  Study study = first;
  study.domain = mesh_domain(std::move(strand), near.diffusivity, first.domain.mass);
  study.stimulus = first_pulse_at_left_end(first, near);
  const double slowest = std::min(first.trajectory.velocity, to.study->trajectory.velocity);
  study.end_time = study.stimulus.start + study.stimulus.duration + after_crossing +
                   (slowest > 0 ? std::min(study.domain.length / slowest, longest_crossing) : longest_crossing);
  study.probes = {half / 2, half + half / 2};
  study.parts = {{from.name, from.study, 0, half}, {to.name, to.study, half, study.space().nodes()}};
  study.trajectory.ranges[0] = study.trajectory.ranges[0].joined(to.study->trajectory.ranges[0]);
  return study;
}

}  // namespace

Drafts surrogate_cables(const ScenarioContext& context) {
  const Study& study = context.study();
  const auto cable_with = [&](const std::string& name, double diffusivity) {
    return draft(name, [&study, diffusivity] {
      const Domain cable = short_cable(study, wave_cable, diffusivity);
      return derive_study(study, cable, site_at_left_end(study, study.stimulus, cable), study.end_time, study.start);
    });
  };
  const auto [along, across] = study.domain.diffusivity;
  Drafts drafts{cable_with(context.own_name(), along)};
  if (across != along && across > 0) drafts.push_back(cable_with(context.own_name() + ", across fibres", across));
  return drafts;
}

/// Sites that lie apart are not summed on one cable. Each meets tissue at rest, or tissue that a wave has reached.
Drafts other_sites(const ScenarioContext& context) {
  const Study& study = context.study();
  const Domain cable = short_tissue(study, wave_cable);
  Drafts drafts;
  const auto name_of_site = [](const Stimulus& train) { return fmt::format("stimulus at {:g} ms", train.start); };
  std::vector<Stimulus> at_rest{at_left_end(study, study.stimulus, cable)};
  const auto add_at_rest = [&](const Stimulus& moved) {
    const auto is_alike = [&](const Stimulus& known) { return are_alike(moved, known); };
    if (moved.start >= study.end_time || std::ranges::any_of(at_rest, is_alike)) return;
    at_rest.push_back(moved);
    drafts.push_back(draft(name_of_site(moved),
                           [=, &study] { return derive_study(study, cable, moved, study.end_time, study.start); }));
  };
  for (Stimulus distant : study.settings.distant_stimuli) {
    distant.amplitude *= study.settings.stimulus_gain;
    add_at_rest(at_left_end(study, distant, cable));
  }
  std::vector<Region> seen{study.stimulus.region};
  for (const Stimulus& site : study.stimulus.others) {
    if (context.is_small || site.start >= study.end_time || std::ranges::count(seen, site.region) > 0) continue;
    seen.push_back(site.region);
    const std::optional<Stimulus> source = last_wave_at(study, site, study.trajectory.velocity);
    if (!source) {
      add_at_rest(site_at_left_end(study, site, cable));
      continue;
    }
    const auto add = [&](const std::string& name, double sooner) {
      drafts.push_back(draft(name, [=, &study] { return site_behind_wave(study, *source, site, sooner); }));
    };
    add(name_of_site(site), 0);
    const double sooner = std::min(crossing_time(study, study.domain), (site.start - source->start) / 2);
    if (sooner > source->duration) add(name_of_site(site) + ", less recovered", sooner);
  }
  return drafts;
}

/// Where two fronts meet, no current is drawn ahead of either, so the upstroke is steeper than anywhere else.
Drafts colliding_fronts(const ScenarioContext& context) {
  const Study& study = context.study();
  const Domain cable = short_tissue(study, wave_cable);
  Stimulus left = one_beat(context, cable);
  Stimulus right = left;
  right.region.centre[0] = cable.length;
  // They then meet off the cable's middle, near the site at which its trajectory is examined.
  constexpr double lag = 0.3;
  right.start += lag * crossing_time(study, cable);
  left.others = {right};
  const double end_time = left.duration + crossing_time(study, cable) + after_crossing;
  return {draft("colliding fronts", [=, &study] { return derive_study(study, cable, left, end_time, study.start); })};
}

/// If resting tissue drifts into a pole, the wave is somewhere at that very moment.
Drafts beat_at_a_pole(const ScenarioContext& context) {
  const Study& study = context.study();
  const WaitingCell& waiting = context.waiting.value();
  const auto pole = std::ranges::min_element(waiting.poles, {}, &Pole::time);
  if (pole == waiting.poles.end() || pole->time > wait_for_wave(context)) return {};
  const double halfway = Stimulus().start + crossing_time(study, short_tissue(study, pulse_cable)) / 2;
  Draft beat = beat_from(context, "beat at a pole", waiting.history.state_at(std::max(0.0, pole->time - halfway)));
  beat.reason = ". In tissue that rests until a wave comes, " + describe(study.model(), *pole);
  return {beat};
}

/// Few files start at a true rest, so tissue that the wave reaches late has drifted from where the rest began.
Drafts late_beat(const ScenarioContext& context) {
  const auto start = drifted_state(context.study(), context.waiting.value().history, wait_for_wave(context));
  return start ? Drafts{beat_from(context, "late beat", *start)} : Drafts{};
}

Drafts mesh_patches(const ScenarioContext& context) {
  const Study& study = context.study();
  Drafts drafts;
  for (const MeshPatch& patch : choose_patches(study)) {
    drafts.push_back(on_patch(study, patch, "", study.stimulus.first_pulse()));
    if (!context.uses_usual_pacing || !patch.is_at_stimulus) continue;
    // With consistent mass, the potential dips beside a stimulus in proportion to its strength.
    for (const Pulse& pulse : {usual_pulse, sharp_pulse})
      drafts.push_back(on_patch(study, patch, ", " + name_of(pulse), pulse_in(study, cell_domain(), pulse)));
  }
  return drafts;
}

Drafts far_corner(const ScenarioContext& context) {
  const std::optional<MeshPatch> patch = far_corner_patch(context.study());
  return patch ? Drafts{on_patch(context.study(), *patch, "", context.study().stimulus.first_pulse())} : Drafts{};
}

/// A strand across each junction, in each direction.
Drafts junctions(const ScenarioContext& context) {
  const std::vector<RegionStudy>& regions = context.setup->regions;
  Drafts drafts;
  for (const auto& [first, second] : context.setup->junctions) {
    for (const auto& way : {std::pair(first, second), std::pair(second, first)}) {
      const RegionStudy& from = regions[way.first];
      const RegionStudy& to = regions[way.second];
      drafts.push_back(draft(fmt::format("junction from {} to {}", from.name, to.name),
                             [&from, &to] { return junction(from, to); }));
    }
  }
  return drafts;
}

}  // namespace dtcrit
