#pragma once

#include "analysis/spectra/inspection.hpp"
#include "analysis/spectra/regions.hpp"
#include "reports/report.hpp"

/// Reports on models and schemes as such.
namespace dtcrit {

Report inspection_report(const Model& model, const Inspection& inspection, Exponential treated = Exponential::Gates);
Report builtin_models_report();
Report schemes_report(std::span<const Scheme> schemes);

}  // namespace dtcrit
