#include "app/command.hpp"
#include "lib/scheme/catalogue.hpp"
#include "reports/model_reports.hpp"

namespace dtcrit {

Command schemes_command() {
  return {.name = "schemes",
          .summary = "List the schemes and the simulators",
          .options = {{"scheme", "A,B", "Just these, which may be tableau files (all)"}},
          .run = [](const Invocation& call) {
            call.deliver(schemes_report(SchemeCatalogue().select(call.value("scheme", "all"))));
            return exit_done;
          }};
}

}  // namespace dtcrit
