#include "reports/setup_report.hpp"

#include <fmt/format.h>

namespace dtcrit {

void add_regions(const Setup& setup, const PreparedSetup& prepared, const SetupAnalysis& analysis, Report& report) {
  if (setup.file.empty()) return;
  std::vector<std::string> lines{fmt::format("Regions of {}, with D along and across the fibres, and dt_safe for {}:",
                                             setup.file, analysis.overall.schemes.at(0).scheme)};
  Json::Items regions;
  for (std::size_t k = 0; k < prepared.regions.size(); ++k) {
    const RegionStudy& region = prepared.regions[k];
    const Diffusivity diffusivity = region.study->domain.diffusivity;
    const std::vector<SchemeSteps>& schemes = analysis.regions[k].schemes;
    lines.push_back(fmt::format("  - {}: {}, {:.3g} and {:.3g} cm^2/ms, {:.4g} ms", region.name, region.model,
                                diffusivity.along, diffusivity.across, schemes[0].safe.dt));
    regions.push_back(Json::object({{"name", region.name},
                                    {"model", region.model},
                                    {"diffusion", Json::Items{diffusivity.along, diffusivity.across}},
                                    {"dt_safe", schemes[0].safe.dt},
                                    {"schemes", Json::array(schemes, [](const SchemeSteps& steps) {
                                       return Json::object({{"scheme", steps.scheme},
                                                            {"dt_safe", steps.safe.dt},
                                                            {"limited_by", steps.safe.limited_by}});
                                     })}}));
  }
  if (prepared.regions.size() > 1)
    lines.push_back(
        fmt::format("The answer holds for all of them, and is set by '{}'. The tissue, eigenvalues and dt_theory shown "
                    "are those of '{}'.",
                    analysis.overall.schemes[0].safe.situation, prepared.regions[analysis.shown].name));
  report.notes.insert(report.notes.end(), lines.begin(), lines.end());
  report.json.add("setup", setup.file);
  report.json.add("regions", std::move(regions));
  report.json.add("stimuli", Json::array(setup.electrodes, [](const Electrode& own) {
                    return Json::object({{"name", own.name},
                                         {"amplitude", own.amplitude},
                                         {"start", own.start},
                                         {"duration", own.duration},
                                         {"beats", own.beats},
                                         {"period", own.period}});
                  }));
}

}  // namespace dtcrit
