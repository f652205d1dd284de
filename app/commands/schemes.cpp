#include "app/command.hpp"
#include "lib/scheme/catalogue.hpp"
#include "reports/model_reports.hpp"

namespace dtcrit {

Command schemes_command() {
  return {.name = "schemes", .summary = "List the schemes and the simulators", .run = [](const Invocation& call) {
            call.deliver(schemes_report(SchemeCatalogue().all()));
            return exit_done;
          }};
}

}  // namespace dtcrit
