#include <fmt/format.h>

#include "app/command.hpp"
#include "lib/model/load.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "solvers/setup/simulators.hpp"

namespace dtcrit {
namespace {

std::string roff(std::string_view text) { return "\\&" + replace_all(replace_all(text, "\\", "\\e"), "-", "\\-"); }

std::string man_page() {
  std::string page = fmt::format(
      ".TH DTCRIT 1 \"\" \"dtcrit {}\"\n.SH NAME\ndtcrit \\- critical time\\-steps for heart tissue simulations\n.SH "
      "SYNOPSIS\n.B dtcrit\n.I command\n"
      ".RI [ model ]\n.RI [ options ]\n.SH DESCRIPTION\nReads an ionic model in CellML, Myokit, gotran or EasyML "
      "format, and tells how "
      "large a time\\-step each scheme allows.\n"
      "Bare numbers are ms, cm and cm^2/ms; a suffix such as 5us or 0.25mm converts.\n.SH COMMANDS\n",
      version());
  std::map<std::string, std::string> shared;
  for (const Command& command : all_commands()) {
    page += fmt::format(".SS {} {}\n{}.\n", command.name, command.argument, roff(command.summary));
    for (const Option& option : command.all_options()) {
      const std::string entry =
          fmt::format(".TP\n.B {} {}\n{}\n", roff("--" + option.name), roff(option.placeholder), roff(option.help));
      std::string& section = option.heading == "Model" || option.heading == "Tissue" ? shared[option.heading] : page;
      if (&section == &page || section.find(entry) == std::string::npos) section += entry;
    }
  }
  return page + ".SH MODEL OPTIONS\n" + shared["Model"] + ".SH TISSUE OPTIONS\n" + shared["Tissue"] +
         ".SH EXIT STATUS\n0 if done, 1 if a check failed or a simulation diverged, 2 for bad usage or input.\n.SH SEE "
         "ALSO\nThe manual, in share/doc/dtcrit.\n";
}

template <class Range>
std::string names_in(const Range& range) {
  std::vector<std::string> names;
  names.reserve(std::size(range));
  for (const auto& item : range) names.emplace_back(item.name);
  return join(names, " ");
}

std::string bash_completion() {
  std::string cases;
  for (const Command& command : all_commands())
    cases += fmt::format("    {}) options='--{}' ;;\n", command.name,
                         replace_all(names_in(command.all_options()), " ", " --"));
  std::string choices;
  for (const SettingKey& key : setting_keys()) {
    if (key.placeholder == lower_case(key.placeholder) && !key.placeholder.empty())
      choices += fmt::format("    --{}) words='{}' ;;\n", key.name, replace_all(key.placeholder, "|", " "));
  }
  return fmt::format(R"(_dtcrit() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} options words='{}'
  case ${{COMP_WORDS[1]}} in
{}  esac
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
    --scheme) words='{} paper unsplit all' ;;
    --simulator) words='{}' ;;
    --format) words='table json csv markdown latex' ;;
{}  esac
  [[ $current == -* ]] && words="$options --help"
  ((COMP_CWORD == 1)) && words='{}'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _dtcrit dtcrit
)",
                     names_in(builtin_models()), cases, names_in(SchemeCatalogue().all()), names_in(simulators()),
                     choices, names_in(all_commands()));
}

int run_manual(const Invocation& call) {
  const std::string& kind = call.operands()[0];
  if (kind != "man" && kind != "bash") throw InputError(fmt::format("'{}' is not one of man, bash", kind));
  const std::string text = kind == "man" ? man_page() : bash_completion();
  if (call.has("output"))
    write_file(call.value("output"), text);
  else
    call.write(text);
  return exit_done;
}

}  // namespace

Command manual_command() {
  return {"manual",  "Print the man page or the shell completion", "KIND", "man or bash", 1, 1, {}, {}, false,
          run_manual};
}

}  // namespace dtcrit
