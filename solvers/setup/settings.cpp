#include "solvers/setup/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dtcrit/errors.hpp"
#include "lib/support/parallel.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

using Text = const std::string&;
using enum Quantity;

constexpr auto tissue_names = std::to_array<std::string_view>({"cell", "cable", "mesh"});
constexpr auto mass_names = std::to_array<std::string_view>({"lumped", "consistent"});
constexpr auto shape_names = std::to_array<std::string_view>({"pulse", "bump", "cosine"});
constexpr auto criterion_names = std::to_array<std::string_view>({"intact", "bounded"});
constexpr auto metric_names = std::to_array<std::string_view>({"l2", "h1", "velocity", "activation-time", "apd"});

template <class Choice>
Choice choice(Text text, std::span<const std::string_view> names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == replace_all(lower_case(text), "_", "-")) return static_cast<Choice>(i);
  }
  throw InputError(fmt::format("'{}' is not one of {}", text, join({names.begin(), names.end()}, ", ")));
}

double not_negative(Text text, Quantity kind) {
  const double value = parse_quantity(text, kind);
  if (value < 0) throw InputError("cannot be negative");
  return value;
}

double fraction(Text text) {
  const double value = parse_positive(text, Fraction);
  if (value >= 1 || value < 1e-12)
    throw InputError(fmt::format("'{}' must be a fraction between 1e-12 and 1, such as 0.01 or 1%", text));
  return value;
}

double share(Text text) {
  const double value = parse_quantity(text, Fraction);
  if (value < 0 || value > 1) throw InputError(fmt::format("'{}' must be from 0 to 1", text));
  return value;
}

std::vector<double> along_and_across(Text text, Quantity kind) {
  std::vector<double> values;
  for (Text part : split(text, ',')) {
    if (part == "0" && text.starts_with("0,"))
      throw InputError(fmt::format("'{}' must be positive (write decimals with a point)", text));
    values.push_back(parse_positive(part, kind));
  }
  if (values.size() > 2) throw InputError("takes one value, or two: along and across the fibres");
  return values;
}

std::vector<double> coordinates(Text text, Quantity kind) {
  std::vector<double> values;
  for (Text part : split(text, ':')) values.push_back(parse_quantity(part, kind));
  if (values.size() > 3) throw InputError(fmt::format("'{}' has more than three coordinates", text));
  return values;
}

Point point(Text text, Quantity kind) {
  std::vector<double> values = coordinates(text, kind);
  values.resize(3);
  return {values[0], values[1], values[2]};
}

Region region(Text text) {
  const std::vector<std::string> parts = split(text, ',');
  if (parts.size() != 3) throw InputError("write box,CORNER,CORNER or ball,CENTRE,RADIUS, with points as X:Y:Z");
  constexpr auto kinds = std::to_array<std::string_view>({"ball", "bump", "cosine", "box"});
  const auto kind = choice<std::size_t>(parts[0], kinds);
  const Point first = point(parts[1], Length);
  if (kinds[kind] != "box") return {true, first, {parse_positive(parts[2], Length), 0, 0}, static_cast<Shape>(kind)};
  return Region::box(first, point(parts[2], Length));
}

bool is_on(Text text) { return choice<int>(text, std::array<std::string_view, 2>{"false", "true"}) == 1; }

void set_spacing(Settings& settings, Text text) {
  constexpr double coarsest_plausible = 0.1;  // cm; a front is about a third of that wide
  settings.dx = parse_positive(text, Length);
  if (*settings.dx > coarsest_plausible && parse_number(text)) {
    settings.notes.push_back(
        fmt::format("--dx {0} is read as {0} cm, which is far coarser than a cardiac front; if you meant "
                    "{1}, write --dx {0}{2}",
                    text, *settings.dx >= 10 ? "micrometres" : "millimetres", *settings.dx >= 10 ? "um" : "mm"));
  }
}

void add_value(Settings& settings, Text text) {
  const std::vector<std::string> parts = split(text, '=');
  if (parts.size() != 2) throw InputError(fmt::format("'{}' is not of the form NAME=VALUE", text));
  settings.model.values.emplace_back(parts[0], parse_quantity(parts[1], Number));
}

void add_steady_states(Settings& settings, Text text) {
  std::ranges::copy(split(text, ','), std::back_inserter(settings.model.steady_states));
}

void add_least_time_constants(Settings& settings, Text text) {
  for (Text item : split(text, ',')) {
    const std::vector<std::string> parts = split(item, '=');
    if (parts.size() != 2) throw InputError(fmt::format("'{}' is not of the form STATE=MS", item));
    settings.model.least_time_constants.emplace_back(parts[0], parse_positive(parts[1], Time));
  }
}

void set_simulator(Settings& settings, Text text) {
  const std::size_t colon = text.find(':');
  settings.simulator = text.substr(0, colon);
  settings.simulator_model = colon == std::string::npos ? "" : text.substr(colon + 1);
}

void set_probes(Settings& settings, Text text) {
  settings.probes.clear();
  for (Text probe : split(text, ',')) settings.probes.push_back(coordinates(probe, Length));
}

using Group = SettingGroup;
// clang-format off
constexpr auto keys = std::to_array<SettingKey>({
    {"set", Group::Model, "NAME=VALUE", "Change a constant or an initial value, in the file's units", add_value},
    {"potential", Group::Model, "NAME", "The state that is the membrane potential",
     [](Settings& s, Text t) { s.model.potential = t; }},
    {"stimulus", Group::Model, "NAME|none", "The variable that is the file's stimulus",
     [](Settings& s, Text t) { s.model.stimulus = t; }},
    {"gates", Group::Model, "A,B|none", "The states that Rush-Larsen treats exponentially (the gates, or the simulator's)",
     [](Settings& s, Text t) { s.model.gates = lower_case(t) == "none" ? std::vector<std::string>() : split(t, ','); }},
    {"steady-state", Group::Model, "A,B", "Change the model: hold these states at their steady values", add_steady_states},
    {"min-tau", Group::Model, "A=MS", "Change the model: give this state's time constant a floor", add_least_time_constants},
    {"strict", Group::Model, "", "Refuse a model file that breaks its specification",
     [](Settings& s, Text t) { s.model.strict = is_on(t); }},
    {"preset", Group::Tissue, "paper", "The set-up of Roy, Bourgault and Pierre (2020)",
     [](Settings& s, Text t) { s.paper_preset = choice<int>(t, std::array{std::string_view("paper")}) == 0; }},
    {"tissue", Group::Tissue, "cell|cable", "One cell, or a cable (the default)",
     [](Settings& s, Text t) { s.tissue = choice<Tissue>(t, tissue_names); }},
    {"mesh", Group::Tissue, "MESH", "A mesh file, rectangle:AxB, box:AxBxC or unstructured:AxB[xC]",
     [](Settings& s, Text t) { s.mesh = t; }},
    {"mesh-unit", Group::Tissue, "um|mm|cm|m", "The mesh file's unit (Gmsh: cm; openCARP: um)",
     [](Settings& s, Text t) { s.mesh_unit = parse_positive(t.find_first_of("0123456789") == 0 ? t : "1" + t, Length); }},
    {"tag-array", Group::Tissue, "NAME|none", "The mesh file's array that holds each element's region",
     [](Settings& s, Text t) { s.mesh_arrays.tags = t; }},
    {"fibre-array", Group::Tissue, "NAME|none", "The one that holds the fibres",
     [](Settings& s, Text t) { s.mesh_arrays.fibres = t; }},
    {"sheet-array", Group::Tissue, "NAME|none", "And the sheets",
     [](Settings& s, Text t) { s.mesh_arrays.sheets = t; }},
    {"length", Group::Tissue, "CM", "The cable's length (1)",
     [](Settings& s, Text t) { s.length = parse_positive(t, Length); }},
    {"dx", Group::Tissue, "CM", "The distance between nodes (0.02)",
     set_spacing},
    {"diffusion", Group::Tissue, "D[,D]", "Diffusivity in cm^2/ms, along and across the fibres (0.001)",
     [](Settings& s, Text t) { s.diffusion = along_and_across(t, Diffusivity); }},
    {"conductivity", Group::Tissue, "S[,S]", "Monodomain conductivity in S/m, in place of --diffusion",
     [](Settings& s, Text t) { s.conductivity = along_and_across(t, Conductivity); }},
    {"chi", Group::Tissue, "PER_CM", "Surface-to-volume ratio (1400)",
     [](Settings& s, Text t) { s.surface_to_volume = parse_positive(t, SurfaceToVolume); }},
    {"cm", Group::Tissue, "UF_PER_CM2", "Membrane capacitance (1)",
     [](Settings& s, Text t) { s.capacitance = parse_positive(t, Capacitance); }},
    {"fibre", Group::Tissue, "X:Y:Z", "One fibre direction for the whole mesh (the file's, else 1:0:0)",
     [](Settings& s, Text t) { s.fibre = point(t, Number); }},
    {"mass", Group::Tissue, "lumped|consistent", "The mass matrix (cable: lumped; mesh: consistent)",
     [](Settings& s, Text t) { s.mass = choice<Mass>(t, mass_names); }},
    {"end-time", Group::Tissue, "MS", "How long to solve (1000)",
     [](Settings& s, Text t) { s.end_time = parse_positive(t, Time); }},
    {"from-time", Group::Tissue, "MS", "Leave earlier times out of lambda_min and dt_theory",
     [](Settings& s, Text t) { s.from_time = not_negative(t, Time); }},
    {"rest-time", Group::Tissue, "MS", "Let the cell rest this long before time 0",
     [](Settings& s, Text t) { s.rest_time = not_negative(t, Time); }},
    {"threshold", Group::Tissue, "MV", "The potential that counts as activation (half way up the upstroke)",
     [](Settings& s, Text t) { s.threshold = parse_quantity(t, Number); }},
    {"probes", Group::Tissue, "X1,X2", "Where the potential is traced and timed; on a mesh, X:Y:Z,X:Y:Z", set_probes},
    {"stimulus-amplitude", Group::Tissue, "MV_PER_MS", "The applied stimulus (twice the threshold)",
     [](Settings& s, Text t) { s.stimulus_amplitude = parse_quantity(t, Number); }},
    {"stimulus-current", Group::Tissue, "UA_PER_CM3", "The applied stimulus as a current, divided by chi and cm",
     [](Settings& s, Text t) { s.stimulus_current = parse_quantity(t, Number); }},
    {"stimulus-start", Group::Tissue, "MS", "When it starts (0.5)",
     [](Settings& s, Text t) { s.stimulus_start = not_negative(t, Time); }},
    {"stimulus-duration", Group::Tissue, "MS", "How long it lasts (2)",
     [](Settings& s, Text t) { s.stimulus_duration = parse_positive(t, Time); }},
    {"stimulus-shape", Group::Tissue, "pulse|bump|cosine", "Its course in time (bump)",
     [](Settings& s, Text t) { s.stimulus_shape = choice<Shape>(t, shape_names); }},
    {"stimulus-region", Group::Tissue, "REGION", "box,CORNER,CORNER or ball|bump|cosine,CENTRE,RADIUS",
     [](Settings& s, Text t) { s.stimulus_region = region(t); }},
    {"beats", Group::Tissue, "N", "Repeat the applied stimulus this many times (1, or as many as fit with --period)",
     [](Settings& s, Text t) { s.beats = parse_count(t, 10'000); }},
    {"period", Group::Tissue, "MS", "From one beat of the train to the next (1000)",
     [](Settings& s, Text t) { s.period = parse_positive(t, Time); }},
    {"s2", Group::Tissue, "MS", "One more stimulus, this long after the last",
     [](Settings& s, Text t) { s.s2 = parse_positive(t, Time); }},
    {"s2-region", Group::Tissue, "REGION", "Where that stimulus is applied (the same place)",
     [](Settings& s, Text t) { s.s2_region = region(t); }},
    {"threads", Group::Tissue, "N", "How many threads to use (all)",
     [](Settings& s, Text t) { s.threads = parse_count(t, 1024); }},
    {"scheme", Group::Scheme, "A,B", "Schemes, their files (.toml), or one of the groups paper, unsplit and all",
     [](Settings& s, Text t) { s.schemes += (s.schemes.empty() ? "" : ",") + t; }},
    {"simulator", Group::Scheme, "NAME[:MODEL]", "The scheme, mass matrix and gates that a simulator uses", set_simulator},
    {"substeps", Group::Scheme, "N", "Cell steps in each step of a Godunov scheme (1)",
     [](Settings& s, Text t) { s.substeps = parse_count(t, 10'000); }},
    {"gates-first", Group::Scheme, "", "In a Godunov scheme, move the potential after the other states",
     [](Settings& s, Text t) { s.gates_first = is_on(t); }},
    {"adaptive-substeps", Group::Scheme, "", "Take up to --substeps forward Euler steps under error control, as MonoAlg3D does",
     [](Settings& s, Text t) { s.adaptive_substeps = is_on(t) ? std::optional(ErrorControl{}) : std::nullopt; }},
    {"theta", Group::Scheme, "SHARE", "In a Godunov scheme, the implicit share of diffusion (be: 1; cn: 0.5)",
     [](Settings& s, Text t) { s.theta = share(t); }},
    {"splitting-theta", Group::Scheme, "SHARE", "And the share of the cells' step that comes before diffusion (1; Strang: 0.5)",
     [](Settings& s, Text t) { s.splitting_theta = share(t); }},
    {"method", Group::Scheme, "A,B=NAME", "Step these states, or all, as a group: fe, rl, grl1, grl2, rk2, rk4, be, rosenbrock, expm or cvode",
     [](Settings& s, Text t) { s.methods.add_groups(t); }},
    {"clamp", Group::Scheme, "A=LOW:HIGH", "Put a state back within these bounds after each step",
     [](Settings& s, Text t) { s.methods.add_clamps(t); }},
    {"predict-only", Group::Scheme, "", "Make no confirming runs: dt_safe is then only dt_predicted",
     [](Settings& s, Text t) { s.predict_only = is_on(t); }},
    {"accept-assumptions", Group::Scheme, "", "Where a fact is uncertain, judge its likeliest reading alone",
     [](Settings& s, Text t) { s.accept_assumptions = is_on(t); }},
    {"dt", Group::Step, "MS", "The time-step",
     [](Settings& s, Text t) { s.dt = parse_positive(t, Time); }},
    {"criterion", Group::Bisection, "intact|bounded", "What a stable run must be (intact)",
     [](Settings& s, Text t) { s.criterion = choice<Criterion>(t, criterion_names); }},
    {"precision", Group::Bisection, "FRACTION", "The bracket's relative width (0.2%)",
     [](Settings& s, Text t) { s.precision = fraction(t); }},
    {"max-dt", Group::Bisection, "MS", "The largest step to try (a tenth of the end time)",
     [](Settings& s, Text t) { s.max_dt = parse_positive(t, Time); }},
    {"halvings", Group::Convergence, "N", "How often to halve it (4)",
     [](Settings& s, Text t) { s.halvings = parse_count(t, 20); s.halvings_given = true; }},
    {"tolerance", Group::Accuracy, "FRACTION", "The relative error allowed (1%)",
     [](Settings& s, Text t) { s.tolerance = fraction(t); s.tolerance_given = true; }},
    {"metric", Group::Advice, "l2|h1|velocity|activation-time|apd", "What the error is measured in (l2)",
     [](Settings& s, Text t) { s.metric = choice<Metric>(t, metric_names); }},
    {"beyond-safe", Group::Advice, "", "Rank steps above dt_safe too, if they pass in this one run, as the paper does",
     [](Settings& s, Text t) { s.beyond_safe = is_on(t); }},
    {"max-seconds", Group::Advice, "SECONDS", "Extrapolate rather than start a run that would take longer (600)",
     [](Settings& s, Text t) { s.max_seconds = parse_positive(t, Number); }},
});
// clang-format on

}  // namespace

std::span<const SettingKey> setting_keys() { return keys; }
std::string_view name_of(Tissue tissue) { return tissue_names[static_cast<std::size_t>(tissue)]; }
std::string_view name_of(Mass mass) { return mass_names[static_cast<std::size_t>(mass)]; }
std::string_view name_of(Shape shape) { return shape_names[static_cast<std::size_t>(shape)]; }
std::string_view name_of(Criterion criterion) { return criterion_names[static_cast<std::size_t>(criterion)]; }
std::string_view name_of(Metric metric) { return metric_names[static_cast<std::size_t>(metric)]; }

std::size_t parse_count(const std::string& text, std::size_t most) {
  const double value = parse_quantity(text, Number);
  if (value < 1 || value > static_cast<double>(most) || value != std::floor(value))
    throw InputError(fmt::format("must be a whole number from 1 to {}, not {}", most, text));
  return static_cast<std::size_t>(value);
}

void Settings::set(const std::string& key, const std::string& text) {
  std::vector<std::string> names;
  for (const SettingKey& candidate : keys) {
    if (names.emplace_back(candidate.name) != replace_all(key, "_", "-")) continue;
    try {
      if (trim(text).empty()) throw InputError("needs a value");
      candidate.parse(*this, std::string(trim(text)));
      use->give(candidate.name);
      return settle(candidate.name);
    } catch (const InputError& error) {
      throw InputError(fmt::format("--{}: {}", candidate.name, error.what()));
    }
  }
  throw InputError(fmt::format("there is no setting '{}'{}", key, suggestion(key, names)));
}

void Settings::ask(Question question) {
  if (std::ranges::count(questions, question.what, &Question::what) == 0) questions.push_back(std::move(question));
}

void Settings::settle(std::string_view option) {
  std::erase_if(questions, [&](const Question& question) { return std::ranges::count(question.options, option) > 0; });
  for (const auto& [text, until] : replaceable_assumptions) {
    if (std::ranges::count(words(until), option) > 0) std::erase(assumptions, text);
  }
}

void Settings::assume(const std::string& text, const std::string& until) {
  if (std::ranges::count(assumptions, text) == 0) assumptions.push_back(text);
  if (!until.empty()) replaceable_assumptions.emplace_back(text, until);
}

const ModelOptions& Settings::read_model_options() const {
  read("set potential stimulus strict steady-state min-tau");
  if (has_rush_larsen) read("gates");
  return model;
}

bool Settings::gives_stimulus() const {
  return gives_amplitude() || stimulus_duration || stimulus_shape || gives_protocol();
}

std::size_t Settings::thread_count() const { return threads.value_or(available_threads()); }

}  // namespace dtcrit
