#include "analysis/search/search.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

/// The search and the decision, against oracles of a few lines. No model is built.
namespace dtcrit::search {

namespace {

using Status = Outcome::Status;

constexpr int random_cases = 200;
constexpr Policy policy;

Outcome failure(Fault fault = Fault::Diverged, double time = 1) { return {Status::Failed, "it failed", fault, time}; }

/// Each scenario lasts 100 ms, and `fails` says which trials fail.
struct FakeOracle : Oracle {
  std::function<std::optional<Outcome>(const Trial&)> fails;
  std::vector<double> step_seconds;

  FakeOracle(decltype(fails) rule, std::vector<double> seconds = {1e-7, 1e-7, 1e-7})
      : fails(std::move(rule)), step_seconds(std::move(seconds)) {}

  [[nodiscard]] double cost(const Trial& trial) const override {
    const double steps = trial.extent == Extent::Windows ? 200 : std::min(trial.until, 100.0) / trial.dt;
    return steps * step_seconds[trial.scenario];
  }
  [[nodiscard]] Outcome run(const Trial& trial, const std::function<bool()>& /*is_needless*/) const override {
    const std::optional<Outcome> outcome = fails(trial);
    return outcome && !trial.excuses.covers(outcome->fault) && outcome->time <= trial.until ? *outcome : Outcome{};
  }
};

std::optional<Outcome> fails_if(bool condition) { return condition ? std::optional(failure()) : std::nullopt; }

Facts three_scenarios(double guess, double cap = 10) {
  const ScenarioFacts usual{.duration = 100, .stimulus_end = 2, .has_windows = true};
  Facts facts{{usual, usual, usual}, guess, {{"cap", 0, 4 * cap, 0.25}}};
  facts.scenarios[0].is_own = facts.scenarios[0].follows_end_time = true;
  return facts;
}

struct Searched {
  Record record;
  Decision decision;

  Searched(const Oracle& oracle, const Facts& facts, std::size_t threads = 1)
      : decision(find_safe_step(oracle, facts, record, {.threads = threads})) {}
};

/// What must hold of every search.
void expect_sound(const Searched& searched, const Facts& facts) {
  const Decision& decision = searched.decision;
  EXPECT_EQ(decide(searched.record, facts).dt_safe, decision.dt_safe);
  const double least = std::ranges::min(decision.bounds, {}, &Bound::value).value();
  EXPECT_NEAR(decision.dt_safe / least, 1 - 5e-4, 5.1e-4);
  bool is_run_itself = false;
  for (const auto& [trial, purpose, outcome] : searched.record) {
    is_run_itself = is_run_itself || (trial.dt == decision.dt_safe && outcome.status == Status::Passed);
    if (outcome.status != Status::Failed || decision.standings[trial.scenario].excuses.covers(outcome.fault)) continue;
    EXPECT_GT(trial.dt, decision.dt_safe);
  }
  EXPECT_TRUE(is_run_itself);
}

class Random {
 public:
  double between(double low, double high) {
    return std::exp(std::uniform_real_distribution(std::log(low), std::log(high))(engine_));
  }
  std::size_t scenario() { return engine_() % 3; }

 private:
  std::mt19937 engine_{1};
};

TEST(Search, FindsALimitInAnyScenarioFromAnyGuess) {
  Random random;
  for (int round = 0; round < random_cases; ++round) {
    const double limit = random.between(1e-3, 5);
    const std::size_t where = random.scenario();
    const FakeOracle oracle([&](const Trial& trial) { return fails_if(trial.scenario == where && trial.dt > limit); });
    const Facts facts = three_scenarios(limit * random.between(0.02, 20));
    const Searched searched(oracle, facts);
    expect_sound(searched, facts);
    EXPECT_NEAR(searched.decision.dt_safe / (policy.factor * limit), 0.9945, 0.0056);
    EXPECT_EQ(searched.decision.binding_scenario(), where);
    EXPECT_EQ(Searched(oracle, three_scenarios(limit)).decision.dt_safe, searched.decision.dt_safe);
  }
}

TEST(Search, ForecastsTheCostOfTrialsBeforeItRunsThem) {
  double forecast = 0;
  double spent = 0;
  const FakeOracle prices({});
  const FakeOracle oracle([&](const Trial& trial) {
    spent += prices.cost(trial);
    EXPECT_LE(spent, forecast * (1 + 1e-9));
    return fails_if(trial.dt > 0.1);
  });
  Record record;
  find_safe_step(oracle, three_scenarios(0.1), record, {.forecast = [&](double seconds) { forecast += seconds; }});
  EXPECT_GT(spent, forecast / 5);
}

TEST(Search, ARehearsalCostsWhatTheSearchDoesIfTheGuessIsRight) {
  const FakeOracle oracle([](const Trial& trial) { return fails_if(trial.dt > 0.1); });
  const Searched searched(oracle, three_scenarios(0.1));
  double spent = 0;
  for (const Entry& entry : searched.record)
    spent += entry.outcome.status == Status::Passed ? oracle.cost(entry.trial) : 0;
  EXPECT_NEAR(expected_seconds(oracle, three_scenarios(0.1)) / spent, 1, 0.05);
}

TEST(Search, NarrowsALimitInTheScenarioThatFailsAlone) {
  const FakeOracle oracle([](const Trial& trial) { return fails_if(trial.scenario == 0 && trial.dt > 0.1); });
  const Searched searched(oracle, three_scenarios(1));
  std::vector<double> bracketed;
  for (const Entry& entry : searched.record) {
    if (entry.purpose == Purpose::Bracket && entry.trial.scenario != 0) bracketed.push_back(entry.trial.dt);
  }
  EXPECT_EQ(bracketed, std::vector<double>(2, searched.decision.survived));
}

std::ptrdiff_t trials_in(const Searched& searched, std::size_t scenario) {
  return std::ranges::count(searched.record, scenario, [](const Entry& entry) { return entry.trial.scenario; });
}

TEST(Search, RunsAFineLimitBrieflyAndAtLengthInTheOtherScenariosButACoarseOneInEveryPhaseToo) {
  const FakeOracle oracle([](const Trial& trial) { return fails_if(trial.scenario == 0 && trial.dt > 0.1); },
                          {1e-5, 1e-5, 1e-5});
  Facts facts = three_scenarios(0.01);
  const Searched fine(oracle, facts);
  const Searched coarse(oracle, three_scenarios(0.1, 0.5));
  EXPECT_EQ(fine.decision.dt_safe, coarse.decision.dt_safe);
  EXPECT_EQ(trials_in(fine, 1), 2);
  EXPECT_GT(trials_in(coarse, 1), 10);
  facts.asked = 0.05;
  EXPECT_EQ(trials_in(Searched(oracle, facts), 1), 3);
}

TEST(Search, RunsTheOwnScenarioAtLengthAtTheSafeStepEvenBelowAFineLimit) {
  // Only a run from the start meets this band, and the first safe step, 0.085, lies in it.
  const FakeOracle oracle(
      [](const Trial& trial) {
        const bool is_in_band = trial.scenario == 0 && trial.dt > 0.082 && trial.dt < 0.088;
        return is_in_band && trial.extent == Extent::FromStart ? failure(Fault::Diverged, 20)
                                                               : fails_if(trial.dt > 0.1);
      },
      {1e-5, 1e-5, 1e-5});
  const Facts facts = three_scenarios(0.1);
  const Searched searched(oracle, facts);
  expect_sound(searched, facts);
  EXPECT_LT(searched.decision.dt_safe, policy.factor * 0.082);
}

TEST(Search, AClimbThroughCoarseStepsMeetsABandInAnyScenario) {
  const FakeOracle oracle(
      [](const Trial& trial) { return fails_if(trial.scenario == 2 && trial.dt > 2 && trial.dt < 2.5); });
  EXPECT_LE(Searched(oracle, three_scenarios(0.01)).decision.dt_safe, policy.factor * 2);
}

TEST(Search, StaysBelowABandOfFailuresUnderACoarseLimit) {
  Random random;
  for (int round = 0; round < random_cases; ++round) {
    const double limit = random.between(0.05, 2);
    const double band = limit * random.between(0.55, 0.95);
    const std::size_t where = random.scenario();
    const FakeOracle oracle([&](const Trial& trial) {
      return fails_if(trial.scenario == where && (trial.dt > limit || (trial.dt > band && trial.dt < 1.021 * band)));
    });
    const Facts facts = three_scenarios(limit, 4 * limit);
    const Searched searched(oracle, facts);
    expect_sound(searched, facts);
    EXPECT_LE(searched.decision.dt_safe, policy.factor * band);
    EXPECT_GT(searched.decision.dt_safe, 0.98 * policy.non_monotone_factor * band);
    EXPECT_TRUE(searched.decision.is_non_monotone || band > 0.85 * limit);
  }
}

TEST(Search, NeverDropsAFailureAndGivesOneRecordOnAnyNumberOfThreads) {
  Random random;
  for (int round = 0; round < random_cases / 4; ++round) {
    const double limit = random.between(0.01, 1);
    // Above half the limit, ever more trials fail by chance.
    const FakeOracle oracle([&](const Trial& trial) {
      const double key = trial.dt * static_cast<double>(1 + trial.scenario + 3 * static_cast<std::size_t>(trial.phase));
      return fails_if(static_cast<double>(std::hash<double>()(key) % 1000) < 2000 * (trial.dt / limit - 0.5));
    });
    const Facts facts = three_scenarios(limit);
    const Searched alone(oracle, facts);
    expect_sound(alone, facts);
    EXPECT_TRUE(std::ranges::equal(alone.record, Searched(oracle, facts, 4).record, {}, &Entry::trial, &Entry::trial));
  }
}

TEST(Search, FindsWhatFailsOnlyInAnotherPhaseOrLateInAWholeRun) {
  const auto safe_step = [](const std::function<bool(const Trial&)>& is_seen, double time) {
    const FakeOracle oracle(
        [&](const Trial& trial) {
          return trial.dt > 0.2 && is_seen(trial) ? failure(Fault::Degraded, time) : fails_if(trial.dt > 0.21);
        },
        {1e-4, 1e-4, 1e-4});
    return Searched(oracle, three_scenarios(0.2, 1)).decision.dt_safe;
  };
  EXPECT_GT(safe_step([](const Trial&) { return false; }, 1), policy.factor * 0.2);
  EXPECT_LE(safe_step([](const Trial& trial) { return trial.phase == Phase::Midway; }, 1), policy.factor * 0.2);
  EXPECT_LE(safe_step([](const Trial& trial) { return trial.extent == Extent::FromStart; }, 90), policy.factor * 0.2);
}

TEST(Search, RunsTheStepThatIsAskedAboutAndOnlyAFailureChangesTheAnswer) {
  const FakeOracle oracle([](const Trial& trial) { return fails_if(trial.dt > 1 || trial.dt == 0.1234); });
  Facts facts = three_scenarios(1);
  const double unasked = Searched(oracle, facts).decision.dt_safe;
  facts.asked = 0.12;
  EXPECT_EQ(Searched(oracle, facts).decision.dt_safe, unasked);
  facts.asked = 0.1234;
  EXPECT_LT(Searched(oracle, facts).decision.dt_safe, 0.1234);
  EXPECT_TRUE(passes_at(oracle, facts, 0.12));
  EXPECT_FALSE(passes_at(oracle, facts, 0.1234));
}

TEST(Search, AScenarioTooCostlyToRunIsDoubtedUnlessOthersStandForIt) {
  Random random;
  for (int round = 0; round < random_cases / 4; ++round) {
    const double limit = random.between(1e-3, 1);
    const FakeOracle oracle([&](const Trial& trial) { return fails_if(trial.dt > limit || trial.scenario == 2); },
                            {1e-7, 1e-7, 10});
    for (const Use use : {Use::Required, Use::IfAffordable, Use::ToConfirm}) {
      Facts facts = three_scenarios(limit);
      facts.scenarios[2].use = use;
      facts.scenarios[2].has_windows = false;
      const Searched searched(oracle, facts);
      expect_sound(searched, facts);
      EXPECT_GT(searched.decision.dt_safe, 0.98 * policy.factor * limit);
      EXPECT_EQ(searched.decision.doubted,
                use == Use::Required ? std::vector<std::size_t>{2} : std::vector<std::size_t>{});
    }
  }
}

TEST(Search, ARunThatHasFailedDoesNotPassByBecomingTooCostly) {
  const FakeOracle oracle(
      [](const Trial& trial) { return trial.scenario == 0 ? failure(Fault::Diverged, 90) : fails_if(trial.dt > 0.1); },
      {1e-3, 1e-7, 1e-7});
  Facts facts = three_scenarios(0.1);
  facts.scenarios[0].use = Use::ToConfirm;
  facts.scenarios[0].has_windows = false;
  EXPECT_EQ(Searched(oracle, facts).decision.dt_safe, 0);
}

TEST(Search, NoTrialIsBegunThatWouldNeverEnd) {
  struct LongWindows : FakeOracle {
    using FakeOracle::FakeOracle;
    [[nodiscard]] double cost(const Trial& trial) const override {
      return trial.extent == Extent::Windows ? 1e-7 / trial.dt : FakeOracle::cost(trial);
    }
  };
  const LongWindows oracle([](const Trial& trial) { return fails_if(trial.dt > 1e-20); });
  const Searched searched(oracle, three_scenarios(1e-24));
  EXPECT_EQ(searched.decision.dt_safe, 0);
  for (const Entry& entry : searched.record)
    EXPECT_TRUE(entry.outcome.status == Status::NotRun || oracle.cost(entry.trial) <= policy.any_run);
}

TEST(Search, AFailureAtEveryStepLeavesNoStepOrADoubt) {
  Random random;
  for (int round = 0; round < random_cases / 4; ++round) {
    const double limit = random.between(0.01, 1);
    const std::size_t where = random.scenario();
    const Facts facts = three_scenarios(limit * random.between(0.5, 2));
    for (const Fault fault : {Fault::Diverged, Fault::Degraded, Fault::NoWave}) {
      const FakeOracle oracle([&](const Trial& trial) {
        return trial.scenario == where && trial.dt <= limit ? failure(fault) : fails_if(trial.scenario == where);
      });
      const Searched searched(oracle, facts);
      if (fault == Fault::Diverged) {
        EXPECT_EQ(searched.decision.dt_safe, 0);
        continue;
      }
      expect_sound(searched, facts);
      EXPECT_EQ(searched.decision.doubted, std::vector{where});
      EXPECT_NEAR(searched.decision.dt_safe / (policy.factor * limit), 0.9945, 0.0056);
    }
  }
}

TEST(Search, GoesBeyondTheTheoryOnlyByWholeRuns) {
  const auto safe_step = [](double step_seconds, double linear_limit) {
    const FakeOracle oracle([](const Trial& trial) { return fails_if(trial.dt > 0.1); }, {step_seconds, 1e-9, 1e-9});
    Facts facts = three_scenarios(linear_limit);
    facts.scenarios[0].linear_limit = linear_limit;
    facts.theory = {linear_limit, 0, Theory::Kick::Bounded};
    return Searched(oracle, facts).decision.dt_safe;
  };
  EXPECT_NEAR(safe_step(1e-5, 0.01), policy.factor * 0.1, 1e-3);
  EXPECT_DOUBLE_EQ(safe_step(1e-3, 0.01), policy.linear_factor * 0.01);
  EXPECT_NEAR(safe_step(1e-5, 1e-9), policy.factor * 0.1, 1e-3);  // a step of no use is leapt over
}

TEST(Search, TheScanLeavesNoGapWhereStepsAreLargeAndIsThinWhereTheyAreSmall) {
  const auto scanned_steps = [](double limit) {
    const Searched searched(FakeOracle([&](const Trial& trial) { return fails_if(trial.dt > limit); }),
                            three_scenarios(limit));
    return std::ranges::count_if(searched.record, [](const Entry& entry) {
      return entry.purpose == Purpose::Scan && entry.trial.scenario == 0 && entry.trial.phase == Phase::AsGiven;
    });
  };
  EXPECT_NEAR(static_cast<double>(scanned_steps(0.2)), -std::log(policy.scan_depth * policy.factor) / std::log(1.01),
              1.5);
  EXPECT_LE(scanned_steps(1e-4), 1);
}

TEST(Search, AnAllowanceIsRunAtTheSafeStepAndTakesNoFurtherFactor) {
  const auto safe_step = [](double its_limit) {
    const FakeOracle oracle(
        [&](const Trial& trial) { return fails_if(trial.dt > (trial.scenario == 2 ? its_limit : 1)); });
    Facts facts = three_scenarios(1);
    facts.is_stimulus_known = true;
    facts.scenarios[2].use = Use::Allowance;
    const Searched searched(oracle, facts);
    expect_sound(searched, facts);
    return searched.decision.dt_safe;
  };
  EXPECT_EQ(safe_step(0.93), 0.925);
  EXPECT_NEAR(safe_step(0.7), 0.6965, 0.0036);
}

/// Every scenario passes at `passed`, and the second fails at `failed`.
Record record_of(double passed, double failed) {
  Record record;
  for (std::size_t scenario = 0; scenario < 3; ++scenario) record.push_back({{scenario, passed}, Purpose::Bracket, {}});
  record.push_back({{1, failed}, Purpose::Bracket, failure()});
  return record;
}

TEST(Decision, TakesTheFactorThatTheLimitHasEarned) {
  const auto safe_step = [](double passed, Theory::Kick kick, bool is_known = false) {
    Facts facts = three_scenarios(1);
    facts.theory = {1, 0, kick};
    facts.is_stimulus_known = is_known;
    return decide(record_of(passed, 1.01 * passed), facts).dt_safe / passed;
  };
  using enum Theory::Kick;
  EXPECT_NEAR(safe_step(0.9, Bounded), 0.965, 1e-3);
  EXPECT_NEAR(safe_step(0.89, Bounded), 0.85, 1e-3);
  EXPECT_NEAR(safe_step(0.97, Unbounded), 0.965, 1e-3);
  EXPECT_NEAR(safe_step(0.96, Unbounded), 0.85, 1e-3);
  EXPECT_NEAR(safe_step(1, Erroneous), 0.85, 1e-3);
  EXPECT_NEAR(safe_step(1, Erroneous, true), 0.925, 1e-3);
  EXPECT_NEAR(safe_step(1.1, Bounded), 0.965 / 1.1, 1e-3);
  EXPECT_NEAR(safe_step(20, Bounded), 10.0 / 20, 1e-3);  // the cap
}

TEST(Decision, AFailureWellBelowAPassMakesTheLimitNonMonotone) {
  for (const auto& [failed, factor] : {std::pair{0.89, 0.85}, {0.87, 0.8}}) {
    Record record = record_of(1, failed);
    record.push_back({{1, 0.5}, Purpose::Bracket, {}});
    EXPECT_DOUBLE_EQ(decide(record, three_scenarios(1)).dt_safe, factor * 0.5);
  }
}

TEST(Decision, ARunForTheErrorsCountsIfItFailsAtASafeStepBeforeTheEndTime) {
  const auto safe_step = [](double failed, double time) {
    Facts facts = three_scenarios(1);
    facts.scenarios.push_back({.use = Use::OnceFailed, .duration = 100});
    Record record = record_of(1, 1.01);
    record.push_back({{3, failed}, Purpose::Errors, failure(Fault::Degraded, time)});
    return decide(record, facts).dt_safe;
  };
  EXPECT_EQ(safe_step(0.8, 50), 0);
  EXPECT_EQ(safe_step(0.9, 50), 0.85);
  EXPECT_EQ(safe_step(0.8, 150), 0.85);
}

}  // namespace

}  // namespace dtcrit::search
