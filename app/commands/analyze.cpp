#include <algorithm>
#include <atomic>

#include "analysis/population/sweep.hpp"
#include "app/command.hpp"
#include "app/problem_operand.hpp"
#include "lib/support/parallel.hpp"
#include "reports/figures.hpp"

namespace dtcrit {
namespace {

int analyze_many(const Invocation& call, const std::vector<std::string>& files) {
  if (std::ranges::any_of(files, is_setup_file)) throw InputError("give one set-up file at a time");
  if (call.has("model")) throw InputError("--model applies to a set-up file: a .par, .ini or .toml");
  for (const std::string option : {"plot", "trials"}) {
    if (call.has(option)) throw InputError("--" + option + " takes one model at a time");
  }
  const SchemeChoice choice = choose_schemes(call.settings(), "paper");
  std::vector<BatchEntry> entries(files.size());
  std::atomic<int> status = exit_done;
  std::atomic<std::size_t> done = 0;
  parallel_jobs(files.size(), choice.settings.thread_count(), [&](std::size_t k) {
    try {
      const Study study = prepare_study(*call.model(files[k]), choice.settings);
      entries[k] = batch_entry(files[k], study, analyze(study, choice.schemes));
    } catch (const std::runtime_error& error) {
      entries[k] = {files[k], error.what()};
      if (int clear = exit_done; dynamic_cast<const SolverError*>(&error) != nullptr)
        status.compare_exchange_strong(clear, exit_failed);
      else
        status = exit_bad_input;
    }
    call.progress(++done, files.size(), "models");
  });
  call.deliver(batch_report(entries, choice.schemes, choice.settings.predict_only));
  for (const BatchEntry& entry : entries) {
    if (!entry.error.empty()) call.warn(entry.error);
  }
  return status;
}

int run_analyze(const Invocation& call) {
  const std::vector<std::string> files = expand_folders(call.operands());
  if (files != call.operands() || files.size() > 1) return analyze_many(call, files);
  const AnalysedProblem analysed = analyze_problem(call);
  const std::shared_ptr<const Study>& study = analysed.study;
  const std::size_t site = analysed.analysis.plotted_site;
  call.deliver(analysed.report);
  write_trials(call, analysed.analysis);
  call.offer_arrays([&] { return trajectory_arrays(study, site); });
  call.plot([study, site, is_explicit = analysed.analysis.fastest_mode.damping > 0] {
    return with_element_limits(trajectory_figure(*study, site), *study, is_explicit);
  });
  return exit_done;
}

}  // namespace

Command analyze_command() {
  Command command = model_command("analyze", "The safe and the theoretical step of each scheme",
                                  {SettingGroup::Accuracy}, run_analyze);
  command.argument_help += "; several, or a folder, give a row each";
  command.most_arguments = SIZE_MAX;
  command.shortcut = "--scheme with fewer names, or --predict-only,";
  command.plots = true;
  accept_setups(command);
  offer_trials(command);
  return command;
}

}  // namespace dtcrit
