#include "app/solver_option.hpp"

#include <fmt/format.h>

#include "lib/support/guest.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/shell_words.hpp"
#include "lib/support/text.hpp"
#include "reports/problem_file.hpp"

namespace dtcrit {

namespace {

constexpr double default_timeout = 600;  // s

class SolverCommand {
 public:
  explicit SolverCommand(const Invocation& call)
      : words_(call.parsed("solver", shell_words)), checkpoint_(call.settings().checkpoint) {
    if (call.has("solver-timeout"))
      seconds_ =
          call.parsed("solver-timeout", [](const std::string& text) { return parse_positive(text, Quantity::Number); });
    if (words_.empty()) throw InputError("--solver: the command is empty");
    refuse_misspelt_placeholders();
    if (!is_told("{dt}")) throw InputError("--solver: the command needs {dt} or {problem}, to learn its step");
  }

  [[nodiscard]] bool is_told(std::string_view placeholder) const { return has(placeholder) || has("{problem}"); }

  SolverOutput operator()(const SolverRequest& request) const {
    if (has("{dx}") && !request.dx) throw InputError("--solver: {dx} needs --dx, or a model in tissue");
    const Guest guest;
    const std::filesystem::path folder = std::filesystem::absolute(guest.folder());
    const std::filesystem::path output = has("{output}") ? folder / "output.csv" : guest.standard_output();
    if (has("{problem}")) write_file(folder / "problem.json", problem_text(request));
    std::vector<std::string> arguments = words_;
    for (std::string& word : arguments) {
      word = replace_all(word, "{dt}", fmt::format("{:.15g}", request.dt));
      word = replace_all(word, "{end_time}", fmt::format("{:.15g}", request.end_time));
      word = replace_all(word, "{dx}", fmt::format("{:.15g}", request.dx.value_or(0)));
      word = replace_all(word, "{output}", output.string());
      word = replace_all(word, "{problem}", (folder / "problem.json").string());
    }
    const Guest::Ending ending = guest.run(arguments, seconds_, checkpoint_);
    SolverOutput result{{}, ending.timed_out, guest.last_lines()};
    if (!ending.fault.empty())
      result.fault = "it " + ending.fault;
    else if (!std::filesystem::is_regular_file(output))
      result.fault = "it writes nothing to {output}";
    else
      static_cast<ParsedTraces&>(result) = parse_traces(read_bytes(output, limits::solver_output_bytes));
    return result;
  }

 private:
  [[nodiscard]] bool has(std::string_view placeholder) const {
    return std::ranges::any_of(words_,
                               [&](const std::string& word) { return word.find(placeholder) != std::string::npos; });
  }

  /// Other braces may be the command's own, as in an awk program.
  void refuse_misspelt_placeholders() const {
    for (const auto& [wrong, right] : {std::pair{"{end-time}", "{end_time}"}, std::pair{"{endtime}", "{end_time}"},
                                       std::pair{"{out}", "{output}"}}) {
      if (has(wrong)) throw InputError(fmt::format("--solver: there is no {}; did you mean {}?", wrong, right));
    }
  }

  std::vector<std::string> words_;
  std::function<void()> checkpoint_;
  double seconds_ = default_timeout;
};

void refuse_settings_without_model(const Invocation& call) {
  for (const SettingKey& key : setting_keys()) {
    const bool describes_problem =
        key.group == SettingGroup::Model || key.group == SettingGroup::Tissue || key.group == SettingGroup::Scheme;
    const bool reaches_solver =
        key.name == "end-time" || key.name == "dx" || key.name == "threshold" || key.name == "threads";
    if (describes_problem && !reaches_solver && call.has(std::string(key.name)))
      throw InputError(fmt::format("--{} needs a MODEL; without one, the solver runs its own problem", key.name));
  }
}

}  // namespace

void offer_solver(Command& command) {
  command.options.push_back(
      {"solver", "COMMAND", "Run your own solver, with {dt}, {end_time}, {dx}, {output} and {problem} replaced"});
  command.options.push_back({"solver-timeout", "SECONDS", "When one of its runs is given up (600)"});
}

std::optional<SolverProblem> solver_of(const Invocation& call) {
  if (!call.has("solver")) {
    if (call.has("solver-timeout")) throw InputError("--solver-timeout needs --solver");
    return std::nullopt;
  }
  if (call.has_host()) {
    if (std::optional<SolverProblem> own = call.streams().host->solver()) {
      if (call.has("solver-timeout")) throw InputError("--solver-timeout is for a command; a function cannot be ended");
      own->settings = call.settings();
      return own;
    }
  }
  const SolverCommand command(call);
  return SolverProblem{.solver = command,
                       .settings = call.settings(),
                       .takes_end_time = command.is_told("{end_time}"),
                       .takes_dx = command.is_told("{dx}")};
}

SolverProblem solver_problem_of(const Invocation& call, Purpose purpose) {
  SolverProblem problem = *solver_of(call);
  call.settings().read("dt");
  if (call.operands().empty()) {
    call.settings().read(problem.takes_dx ? "end-time threshold dx" : "end-time threshold");
    refuse_settings_without_model(call);
    return problem;
  }
  problem.study = prepare_solver_study(*call.model(call.operands()[0]), call.settings(), purpose);
  return problem;
}

const std::string& model_operand(const Invocation& call, const std::string& command) {
  if (call.operands().empty())
    throw InputError(
        command +
        " needs MODEL: a CellML, Myokit, gotran or EasyML file, or a name that dtcrit models lists; or --solver");
  return call.operands()[0];
}

}  // namespace dtcrit
