#include "app/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <filesystem>

#include "app/command.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

void declare(const Command& command, CLI::App& parser) {
  if (!command.argument.empty())
    parser.add_option(command.argument, command.argument_help)
        ->expected(0, -1)
        ->allow_extra_args()
        ->take_all()
        ->type_name("");
  for (const Option& option : command.all_options()) {
    CLI::Option* added = option.placeholder.empty() ? parser.add_flag("--" + option.name)->description(option.help)
                                                    : parser.add_option("--" + option.name)
                                                          ->description(option.help)
                                                          ->type_name(option.placeholder)
                                                          ->take_all();
    added->group(option.heading);
  }
}

/// CLI11 would only say that an argument was not expected.
void refuse_unknown_words(const std::vector<std::string>& arguments, const std::vector<Command>& commands) {
  if (arguments[0].starts_with('-')) return;
  std::vector<std::string> names;
  const auto command = std::find_if(commands.begin(), commands.end(), [&](const Command& candidate) {
    return names.emplace_back(candidate.name) == arguments[0];
  });
  if (command == commands.end())
    throw InputError(
        "there is no command '" + arguments[0] + "'" +
        (suggestion(arguments[0], names).empty() ? "; see dtcrit --help" : suggestion(arguments[0], names)));
  names = {"--help"};
  for (const Option& option : command->all_options()) names.push_back("--" + option.name);
  for (const std::string& argument : arguments) {
    if (argument == "--") break;
    const std::string name = argument.substr(0, argument.find('='));
    if (name.starts_with("--") && std::find(names.begin(), names.end(), name) == names.end())
      throw InputError(command->name + " has no option " + name + suggestion(name, names));
  }
}

Invocation collect(const Command& command, const CLI::App& parser, const std::vector<std::string>& arguments,
                   const Streams& streams, InputGuard& guard) {
  std::vector<std::string> operands =
      command.argument.empty() ? std::vector<std::string>{} : parser.get_option(command.argument)->results();
  if (operands.size() < command.fewest_arguments)
    throw InputError(command.name + " needs " + command.argument + ": " + command.argument_help);
  if (operands.size() > command.most_arguments)
    throw InputError(command.name + " takes one " + command.argument + ", but got '" + join(operands, "', '") + "'");
  Invocation::Values values;
  for (const Option& option : command.all_options()) {
    const CLI::Option* parsed = parser.get_option("--" + option.name);
    if (parsed->count() > 0)
      values[option.name] = option.placeholder.empty() ? std::vector<std::string>{parsed->as<bool>() ? "true" : "false"}
                                                       : parsed->results();
  }
  return {std::move(operands), std::move(values), arguments, streams, guard, command.shortcut};
}

int parse_and_run(const std::vector<std::string>& arguments, const Streams& streams) {
  const std::vector<Command> commands = all_commands();
  CLI::App parser("How large a time-step can a heart tissue simulation take?", "dtcrit");
  parser.set_version_flag("--version", "dtcrit " + std::string(version()));
  parser.footer(
      "Bare numbers are ms, cm and cm^2/ms; a suffix such as 5us or 0.25mm converts.\nStart with: dtcrit analyze "
      "beeler-reuter");
  parser.require_subcommand(1);
  parser.get_formatter()->column_width(arguments.empty() || arguments[0].starts_with('-') ? 16 : 34);
  for (const auto& [heading, members] : command_groups()) {
    for (const Command& command : members)
      declare(command, *parser.add_subcommand(command.name, command.summary)->group(heading));
  }
  if (arguments.empty()) {
    streams.errors << parser.help();
    return exit_bad_input;
  }
  refuse_unknown_words(arguments, commands);
  try {
    parser.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::Success& done) {
    return parser.exit(done, streams.out, streams.errors);
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  const CLI::App& chosen = *parser.get_subcommands().front();
  const Command& command = *std::find_if(commands.begin(), commands.end(),
                                         [&](const Command& candidate) { return candidate.name == chosen.get_name(); });
  InputGuard guard;
  const Invocation call = collect(command, chosen, arguments, streams, guard);
  const int status = command.run(call);
  call.warn_of_ignored_options();
  return status;
}

}  // namespace

int run_command(const std::vector<std::string>& arguments, const Streams& streams) {
  try {
    return parse_and_run(arguments, streams);
  } catch (const std::filesystem::filesystem_error& error) {
    throw InputError({error.path1().string()}, error.code().message());
  }
}

int run_command_line(const std::vector<std::string>& arguments, const Streams& streams) {
  const auto fail = [&](const std::string& message, int status) {
    streams.errors << "dtcrit: " << single_line(message) << std::endl;
    return status;
  };
  try {
    return run_command(arguments, streams);
  } catch (const InputErrors& errors) {
    for (const InputError& error : errors.all()) fail(error.what(), exit_bad_input);
    return exit_bad_input;
  } catch (const InputError& error) {
    return fail(error.what(), exit_bad_input);

  } catch (const SolverError& error) {
    return fail(error.what(), exit_failed);
  } catch (const std::bad_alloc&) {
    return fail("out of memory; try fewer nodes", exit_bad_input);
  } catch (const std::exception& error) {
    return fail(std::string("internal error, please report it: ") + error.what(), exit_failed);
  }
}

}  // namespace dtcrit
