#include "app/command.hpp"
#include "reports/model_reports.hpp"

namespace dtcrit {

Command models_command() {
  return {.name = "models", .summary = "List the built-in models", .run = [](const Invocation& call) {
            call.deliver(builtin_models_report());
            return exit_done;
          }};
}

}  // namespace dtcrit
