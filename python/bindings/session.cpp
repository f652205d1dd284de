#include "python/bindings/session.hpp"

#include <future>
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
  std::future<void> done = std::async(std::launch::async, work);
  try {
    while (done.wait_for(between_polls) != std::future_status::ready) poll(latest_progress());
  } catch (...) {
    is_abandoned_ = true;
    done.wait();
    throw;
  }
  done.get();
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
