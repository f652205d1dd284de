#include "python/bindings/session.hpp"

#include <future>
#include <thread>
#include <utility>

#include "app/command_line.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::python {

namespace {

/// No std::exception, so that nothing takes it for the failure of one case and goes on to the next.
struct Abandoned {};

}  // namespace

void Session::supervise(const std::function<void()>& work, const std::function<void(const std::string&)>& poll) {
  constexpr std::chrono::milliseconds between_polls(100);
  const std::scoped_lock lock(work_mutex_);
  is_abandoned_ = false;
  has_ended_ = false;
  const auto announce = [this](auto& flag) {
    const std::scoped_lock exchange(exchange_mutex_);
    flag = true;
    exchanged_.notify_all();
  };
  std::packaged_task<void()> task(work);
  std::future<void> done = task.get_future();
  const std::jthread worker([&] {
    task();
    announce(has_ended_);
  });
  try {
    while (!serve(between_polls)) poll(latest_progress());
  } catch (...) {
    announce(is_abandoned_);
    throw;
  }
  done.get();
}

bool Session::serve(std::chrono::milliseconds patience) {
  std::unique_lock lock(exchange_mutex_);
  exchanged_.wait_for(lock, patience, [&] { return has_ended_ || request_ != nullptr; });
  if (request_ == nullptr) return has_ended_;
  answer_ = function_->solver(*std::exchange(request_, nullptr));
  exchanged_.notify_all();
  return false;
}

std::optional<SolverProblem> Session::solver() {
  if (!function_) return std::nullopt;
  SolverProblem relayed = *function_;
  relayed.solver = [this](const SolverRequest& request) {
    std::unique_lock lock(exchange_mutex_);
    request_ = &request;
    exchanged_.notify_all();
    exchanged_.wait(lock, [&] { return answer_ || is_abandoned_; });
    request_ = nullptr;
    checkpoint();
    return *std::exchange(answer_, std::nullopt);
  };
  return relayed;
}

int Session::run(const std::vector<std::string>& arguments) {
  const int status = run_command(arguments, {out_, errors_, false, this});
  // A command that runs others, as `reproduce` does, prints their errors and goes on.
  for (const std::string& line : split(errors_.str(), '\n')) {
    if (!line.empty()) warn(line);
  }
  return status;
}

std::vector<std::string> Session::take_warnings() {
  const std::scoped_lock lock(news_mutex_);
  return std::exchange(warnings_, {});
}

void Session::take_report(const Report& report, const std::string& command_line) {
  report_ = report;
  command_line_ = command_line;
}

void Session::warn(const std::string& message) {
  const std::scoped_lock lock(news_mutex_);
  warnings_.push_back(message);
}

void Session::progress(const std::string& line) {
  const std::scoped_lock lock(news_mutex_);
  progress_ = line;
}

void Session::checkpoint() const {
  if (is_abandoned_) throw Abandoned();
}

std::string Session::latest_progress() {
  const std::scoped_lock lock(news_mutex_);
  return progress_;
}

}  // namespace dtcrit::python
