#pragma once

#include <functional>
#include <map>
#include <optional>

#include "lib/model/model.hpp"
#include "lib/space/mesh.hpp"
#include "solvers/setup/option_use.hpp"
#include "solvers/setup/question.hpp"
#include "solvers/setup/stimulus.hpp"

namespace dtcrit {

class HeldModel;

enum class Tissue { Cell, Cable, Mesh };
/// What a run must be, to count as stable. Bounded, the paper's criterion, still needs a wave.
enum class Criterion { Intact, Bounded };
enum class Metric { L2, H1, Velocity, ActivationTime, Apd };

/// What a user asked for. What is left empty comes from the preset, or else is found automatically.
/// Numbers are in ms, cm and mV. The command line and suite files both fill it through set().
struct Settings {
  ModelOptions model;

  bool paper_preset = false;
  std::optional<Tissue> tissue;
  std::string mesh;
  std::optional<double> mesh_unit;
  std::optional<double> length;
  std::optional<double> dx;
  std::vector<double> diffusion;     ///< along the fibres, and perhaps across them
  std::vector<double> conductivity;  ///< likewise, in S/m
  double surface_to_volume = 1400;   ///< 1/cm
  double capacitance = 1;            ///< uF/cm^2
  std::optional<Point> fibre;
  std::optional<Mass> mass;

  std::optional<double> end_time;
  double from_time = 0;
  std::optional<double> rest_time;
  std::optional<double> threshold;
  std::vector<std::vector<double>> probes;  ///< one to three coordinates each

  std::optional<double> stimulus_amplitude;
  std::optional<double> stimulus_current;  ///< uA/cm^3
  std::optional<double> stimulus_start;
  std::optional<double> stimulus_duration;
  std::optional<Shape> stimulus_shape;
  std::optional<Region> stimulus_region;

  std::string schemes;
  std::string simulator;
  std::optional<std::size_t> substeps;
  std::optional<bool> gates_first;

  std::optional<double> dt;
  Criterion criterion = Criterion::Intact;
  double precision = 0.002;
  std::optional<double> max_dt;
  std::size_t halvings = 4;
  double tolerance = 0.01;
  Metric metric = Metric::L2;
  double max_seconds = 600;
  std::optional<std::size_t> threads;

  std::optional<std::size_t> beats;
  std::optional<double> period;
  std::optional<double> s2;
  std::optional<Region> s2_region;
  std::vector<Stimulus> other_stimuli;  ///< a set-up's second and later electrodes

  std::string simulator_model;  ///< the simulator's own name for the cell model, from --simulator NAME:MODEL
  std::string model_name;       ///< the user's, which tells the likeliest otherwise
  double stimulus_gain = 1;     ///< what the simulator multiplies a given amplitude by
  std::vector<double> clamps;   ///< potentials at which a set-up holds some nodes, in mV

  std::string simulator_scheme;  ///< what a set-up file makes the simulator run, in place of its default

  bool predict_only = false;
  bool tolerance_given = false;
  /// What was taken for granted of a simulator or a set-up file. Every answer repeats it.
  std::vector<std::string> assumptions;
  std::vector<std::string> notes;  ///< doubts about the options, which become a study's warnings

  /// Told what long work is doing, in a few words. Threads may call it at once.
  std::function<void(const std::string&)> progress;
  /// Told of a long wait before it begins, and of what would shorten it. Threads may call it at once.
  std::function<void(const std::string&)> forewarn;
  /// Called many times a second during long work, from any thread. It may throw, to abandon that work.
  std::function<void()> checkpoint;

  /// A set-up's electrodes that lie at unknown places, far from the first one. No run holds them together with it.
  std::vector<Stimulus> distant_stimuli;
  std::vector<Question> questions;
  bool accept_assumptions = false;  ///< judge the likeliest reading alone
  bool halvings_given = false;
  bool beyond_safe = false;  ///< let recommend() rank steps above dt_safe too

  MethodChoice methods;
  // These are as in SplittingOptions.
  std::optional<double> theta;
  std::optional<double> splitting_theta;
  std::optional<ErrorControl> adaptive_substeps;
  double cell_share = 1;
  double diffusion_share = 1;

  MeshArrays mesh_arrays;
  /// Pulses that one cell gets before time 0, for as many periods as they have beats.
  std::optional<Stimulus> prepacing;
  /// Those of the assumptions that an option would replace, each with the names of such options.
  std::vector<std::pair<std::string, std::string>> replaceable_assumptions;
  bool has_rush_larsen = true;  ///< among its schemes, if they have been chosen
  /// Copies share it, so that whoever gave the options can learn which of them nothing has read.
  std::shared_ptr<OptionUse> use = std::make_shared<OptionUse>();
  /// Models that are not to be read and compiled again, by the names that stand for them.
  std::map<std::string, std::shared_ptr<const HeldModel>> held_models;

  /// Parses the text of an option, named without dashes. Throws InputError.
  void set(const std::string& key, const std::string& text);
  /// Adds a question, unless it is there already.
  void ask(Question question);
  /// Adds an assumption, unless it is there already. `until` names the options that would replace it.
  void assume(const std::string& text, const std::string& until = "");
  /// Drops the questions that this option answers, and the assumptions that it replaces. set() does so itself.
  void settle(std::string_view option);
  /// Says that the caller acts on these options.
  void read(std::string_view options) const { use->read(options); }
  /// For a caller that builds a model with them.
  [[nodiscard]] const ModelOptions& read_model_options() const;
  [[nodiscard]] std::size_t thread_count() const;
  /// Whether the user has said anything of the stimulus's course in time, so that the model file's own is not used.
  [[nodiscard]] bool gives_stimulus() const;
  /// Only a stimulus of known strength can take the place of the usual ones.
  [[nodiscard]] bool gives_amplitude() const { return stimulus_amplitude || stimulus_current; }
  [[nodiscard]] bool gives_protocol() const { return beats || period || s2; }
};

/// Commands take whole groups of settings.
enum class SettingGroup { Model, Tissue, Scheme, Step, Bisection, Convergence, Accuracy, Advice };

struct SettingKey {
  std::string_view name;
  SettingGroup group;
  std::string_view placeholder;  ///< empty for a switch
  std::string_view help;
  void (*parse)(Settings&, const std::string&);
};

std::span<const SettingKey> setting_keys();

/// The words that options use for their choices.
std::string_view name_of(Tissue tissue);
std::string_view name_of(Mass mass);
std::string_view name_of(Shape shape);
std::string_view name_of(Criterion criterion);
std::string_view name_of(Metric metric);

/// A whole number from 1 to `most`. Throws InputError.
std::size_t parse_count(const std::string& text, std::size_t most);

}  // namespace dtcrit
