#include "analysis/spectra/modes.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "lib/support/parallel.hpp"

namespace dtcrit {

namespace {

struct Moment {
  std::size_t site = 0;
  double time = 0;
  std::vector<Eigenmode> modes{};
  std::vector<std::size_t> owners{};  ///< for each of those, the track that has taken it
};

constexpr std::size_t no_track = SIZE_MAX;

/// Samples of the few sites that differ most, and the moments at which single states are fastest.
std::vector<Moment> moments_of(const Study& study, const MatrixKind& kind, const Extreme& stiffest) {
  const auto size = static_cast<double>(study.cell.size());
  const auto each = static_cast<std::size_t>(std::clamp(2e7 / (size * size * size), 6.0, 250.0));
  const double from = study.settings.from_time;
  std::set<std::pair<std::size_t, double>> chosen{{stiffest.site, stiffest.place.time}};
  std::set<std::size_t> sites(study.trajectory.key_sites.begin(), study.trajectory.key_sites.end());
  sites.insert(stiffest.site);
  const std::vector<double> weights = resolve_methods(kind.methods, kind.zeroed, study.model()).explicit_weights();
  std::vector<std::pair<double, std::pair<std::size_t, double>>> fastest(study.cell.size());
  for (std::size_t site = 0; site < study.trajectory.sites.size(); ++site) {
    const History& history = study.trajectory.sites[site];
    const std::size_t samples = history.times.size();
    for (std::size_t k = 0; k < samples; ++k) {
      const double time = history.times[k];
      if (time < from) continue;
      // Half are even in the solver's steps, which crowd in the upstroke, and half are even in time.
      const double slot = history.times.back() * 2 / static_cast<double>(each);
      const bool is_due = k % (1 + 2 * samples / each) == 0 || k + 1 == samples ||
                          std::floor(time / slot) > std::floor(history.times[k - 1] / slot);
      if (is_due && sites.contains(site)) chosen.emplace(site, time);
      if (k % (1 + samples / (4 * each)) != 0) continue;
      const std::vector<double> diagonal = jacobian_diagonal_at(study, history, k);
      for (std::size_t i = 0; i < diagonal.size(); ++i)
        fastest[i] = std::min(fastest[i], {weights[i] * diagonal[i], {site, time}});
    }
  }
  std::ranges::sort(fastest);
  for (std::size_t k = 0; k < std::min<std::size_t>(12, fastest.size()) && fastest[k].first < 0; ++k)
    chosen.insert(fastest[k].second);
  std::vector<Moment> moments;
  moments.reserve(chosen.size());
  for (const auto& [site, time] : chosen) moments.push_back({site, time});
  return moments;
}

/// From 0, for modes of different states, to 1.
double likeness(const Eigenmode& one, const Eigenmode& other) {
  return std::inner_product(one.shares.begin(), one.shares.end(), other.shares.begin(), 0.0, std::plus(),
                            [](double own, double others) { return std::min(own, others); });
}

/// Gives every eigenvalue to a track, from the stiffest down, as water fills a landscape from its peaks. A track has
/// one eigenvalue at most at any moment. Two that meet in a valley, and never exist together, are one mode.
class Tracker {
 public:
  explicit Tracker(std::vector<Moment>& moments) : moments_(moments) {}

  void add(std::size_t moment, std::size_t index) {
    const Eigenmode& own = moments_[moment].modes[index];
    std::vector<std::size_t> joined;
    constexpr double same_states = 0.7;
    double best = same_states;
    for (std::size_t track = 0; track < peaks_.size(); ++track) {
      const double alike = is_free(track, moment) ? likeness(own, *peaks_[track]) : 0;
      if (alike <= best) continue;
      best = alike;
      joined = {track};
    }
    for (const std::size_t neighbour : {moment - 1, moment + 1}) {
      if (const std::size_t track = continued_from(neighbour, moment, index);
          track != no_track && is_free(track, moment))
        joined.push_back(track);
    }
    if (joined.empty()) {
      joined = {peaks_.size()};
      peaks_.push_back(&own);
      held_.emplace_back(moments_.size(), false);
    }
    moments_[moment].owners[index] = joined[0];
    held_[joined[0]][moment] = true;
    for (const std::size_t other : joined) merge(moments_[moment].owners[index], other);
  }

  [[nodiscard]] std::size_t tracks() const { return peaks_.size(); }

 private:
  /// A track that was merged into another holds no moment at all.
  [[nodiscard]] bool is_free(std::size_t track, std::size_t moment) const {
    return !held_[track].empty() && !held_[track][moment];
  }

  [[nodiscard]] std::size_t likest(const Eigenmode& mode, std::size_t moment) const {
    const std::vector<Eigenmode>& modes = moments_[moment].modes;
    const auto nearness = [&](const Eigenmode& other) {
      return likeness(mode, other) - 0.3 * std::abs(mode.eigenvalue - other.eigenvalue) /
                                         (std::abs(mode.eigenvalue) + std::abs(other.eigenvalue));
    };
    return static_cast<std::size_t>(std::ranges::max_element(modes, {}, nearness) - modes.begin());
  }

  [[nodiscard]] std::size_t continued_from(std::size_t neighbour, std::size_t moment, std::size_t index) const {
    if (neighbour >= moments_.size() || moments_[neighbour].site != moments_[moment].site ||
        moments_[neighbour].modes.empty())
      return no_track;
    const Eigenmode& own = moments_[moment].modes[index];
    const std::size_t other = likest(own, neighbour);
    const Eigenmode& theirs = moments_[neighbour].modes[other];
    const bool is_pair = own.eigenvalue.imag() != 0 || theirs.eigenvalue.imag() != 0;  // there two modes meet
    return !is_pair && likeness(own, theirs) > 0.6 && likest(theirs, moment) == index
               ? moments_[neighbour].owners[other]
               : no_track;
  }

  void merge(std::size_t one, std::size_t other) {
    const auto [kept, ended] = std::minmax(one, other);
    if (kept == ended || held_[kept].empty() || held_[ended].empty()) return;
    for (std::size_t moment = 0; moment < moments_.size(); ++moment) {
      if (held_[kept][moment] && held_[ended][moment]) return;
    }
    for (std::size_t moment = 0; moment < moments_.size(); ++moment) {
      if (held_[ended][moment]) held_[kept][moment] = true;
      std::ranges::replace(moments_[moment].owners, ended, kept);
    }
    held_[ended].clear();
  }

  std::vector<Moment>& moments_;
  std::vector<const Eigenmode*> peaks_;
  std::vector<std::vector<bool>> held_;  ///< by track, and then by moment
};

Mode mode_of(const Study& study, const std::vector<Moment>& moments, std::size_t track) {
  Mode mode;
  std::vector<const Eigenmode*> samples;
  for (const Moment& moment : moments) {
    const auto index = static_cast<std::size_t>(std::ranges::find(moment.owners, track) - moment.owners.begin());
    if (index == moment.owners.size()) continue;
    const Eigenmode& own = *samples.emplace_back(&moment.modes[index]);
    mode.course.push_back({moment.site, moment.time, own.eigenvalue});
    if (own.eigenvalue.real() >= mode.eigenvalue.real()) continue;
    const History& history = study.trajectory.sites[moment.site];
    mode.eigenvalue = own.eigenvalue;
    mode.site = moment.site;
    mode.place = {static_cast<std::size_t>(std::ranges::max_element(own.shares) - own.shares.begin()), moment.time,
                  history.position, history.state_at(moment.time)[study.model().potential]};
  }
  std::vector<double> largest(study.cell.size());
  for (const Eigenmode* sample : samples) {
    for (std::size_t i = 0; i < largest.size() && -sample->eigenvalue.real() > mode.rate() / 3; ++i)
      largest[i] = std::max(largest[i], sample->shares[i]);
  }
  largest[mode.place.state] = HUGE_VAL;
  for (std::size_t i = 0; i < largest.size(); ++i) {
    if (largest[i] >= 0.1) mode.states.push_back(i);
  }
  std::ranges::stable_sort(mode.states, std::greater(), [&](std::size_t state) { return largest[state]; });
  return mode;
}

}  // namespace

std::vector<Mode> find_modes(const Study& study, const MatrixKind& kind) {
  constexpr double slowest_share = 1e-5;  // of the stiffest rate
  const Extreme stiffest = Spectra(study, {kind}).extreme(kind);
  std::vector<Moment> moments = moments_of(study, kind, stiffest);
  parallel_jobs(moments.size(), study.threads(), [&](std::size_t k) {
    if (study.settings.checkpoint) study.settings.checkpoint();
    Moment& moment = moments[k];
    moment.modes = eigenmodes(matrix_at(study, kind, moment.site, moment.time));
    std::erase_if(moment.modes, [&](const Eigenmode& mode) {
      return mode.eigenvalue.real() >= slowest_share * std::min(0.0, stiffest.value);
    });
    moment.owners.assign(moment.modes.size(), no_track);
  });
  std::vector<std::tuple<double, std::size_t, std::size_t>> order;
  for (std::size_t moment = 0; moment < moments.size(); ++moment) {
    for (std::size_t k = 0; k < moments[moment].modes.size(); ++k)
      order.emplace_back(moments[moment].modes[k].eigenvalue.real(), moment, k);
  }
  std::ranges::sort(order);
  Tracker tracker(moments);
  for (const auto& [value, moment, index] : order) tracker.add(moment, index);
  std::vector<Mode> modes;
  for (std::size_t track = 0; track < tracker.tracks(); ++track) {
    if (Mode mode = mode_of(study, moments, track); !mode.course.empty()) modes.push_back(std::move(mode));
  }
  std::ranges::stable_sort(modes, std::greater(), &Mode::rate);
  return modes;
}

}  // namespace dtcrit
