#pragma once

#include "dtcrit/toolkit.hpp"
#include "lib/kernel/held_model.hpp"
#include "solvers/setup/problem.hpp"
#include "solvers/setup/study.hpp"

/// What lies behind the objects of include/dtcrit.
namespace dtcrit::toolkit {

struct Model::Parts {
  std::string given;  ///< its name or path
  Options options;
  std::shared_ptr<const HeldModel> held;
  ModelOptions built_with;
  Cell cell;
};

struct Scheme::Parts {
  Options options;
  dtcrit::Scheme bare;  ///< without the options
  dtcrit::Scheme scheme;
};

struct Trajectory::Parts {
  Study study;
  std::vector<std::string> warnings;
};

/// The names of the options that belong to a Model, to a Scheme and to a trajectory.
std::vector<std::string> model_option_names();
std::vector<std::string> scheme_option_names();
std::vector<std::string> trajectory_option_names();

/// Throws InputError for an option that is not among `names`. `taker` is what the message calls their owner.
Settings settings_from(const Options& options, const std::vector<std::string>& names, const std::string& taker);

/// For work on this model: its own options, and then these, which must be of the groups listed.
Settings settings_for(const Model& model, const Options& options, const std::vector<SettingGroup>& groups,
                      const std::string& taker, const Watcher& watcher);

/// What was assumed under these settings, and those of the options that nothing has read.
void add_remarks(const Settings& settings, std::vector<std::string>& warnings);

}  // namespace dtcrit::toolkit
