#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <sstream>

#include "app/host.hpp"

namespace dtcrit::python {

/// One use of a command inside a Python process. It knows nothing of Python, so its work needs no interpreter lock.
class Session final : public Host {
 public:
  /// Has `function` stand for --solver. It is called on the thread that supervises, where Ctrl-C is heard.
  void use_solver(SolverProblem function) { function_ = std::move(function); }

  /// Has this name stand for a model that is read already.
  void hold(const std::string& name, std::shared_ptr<const HeldModel> model) { models_[name] = std::move(model); }

  /// Runs `work` on a thread of its own, whose arithmetic modes and OpenMP threads end with it. Meanwhile, `poll` gets
  /// the latest progress on the calling thread, ten times a second. If it throws, the work is abandoned.
  void supervise(const std::function<void()>& work, const std::function<void(const std::string&)>& poll);

  /// Returns the exit status, and throws what the command does.
  int run(const std::vector<std::string>& arguments);

  [[nodiscard]] const std::optional<Report>& report() const { return report_; }
  [[nodiscard]] const std::string& command_line() const { return command_line_; }
  /// What the command wrote besides its report, such as a sweep's rows.
  [[nodiscard]] std::string output() const { return out_.str(); }
  [[nodiscard]] const std::function<Figure()>& figure() const { return figure_; }
  [[nodiscard]] const std::vector<NamedArrays>& arrays() const { return arrays_; }
  /// Those that have come since the last call.
  std::vector<std::string> take_warnings();

  void take_report(const Report& report, const std::string& command_line) override;
  void take_figure(std::function<Figure()> make) override { figure_ = std::move(make); }
  void take_arrays(std::vector<NamedArrays> arrays) override { arrays_ = std::move(arrays); }
  std::optional<SolverProblem> solver() override;
  [[nodiscard]] HeldModels models() const override { return models_; }
  void warn(const std::string& message) override;
  void progress(const std::string& line) override;
  void checkpoint() const override;

 private:
  [[nodiscard]] std::string latest_progress();
  /// Waits for the work to end or to ask for a run of the solver, and makes that run. Returns whether the work has
  /// ended.
  bool serve(std::chrono::milliseconds patience);

  HeldModels models_;
  std::ostringstream out_, errors_;
  std::optional<Report> report_;
  std::string command_line_;
  std::function<Figure()> figure_;
  std::vector<NamedArrays> arrays_;

  std::mutex work_mutex_;  ///< Python threads may share a result, but its work is done one piece at a time
  std::mutex news_mutex_;  ///< for the two below
  std::vector<std::string> warnings_;
  std::string progress_;
  std::atomic<bool> is_abandoned_ = false;

  std::optional<SolverProblem> function_;
  std::mutex exchange_mutex_;  ///< for what is below
  std::condition_variable exchanged_;
  const SolverRequest* request_ = nullptr;
  std::optional<SolverOutput> answer_;
  bool has_ended_ = false;
};

}  // namespace dtcrit::python
