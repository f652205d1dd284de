#pragma once

#include "reports/figure.hpp"
#include "reports/run_reports.hpp"
#include "reports/step_reports.hpp"

/// Plots of trajectories, runs and their errors.
namespace dtcrit {

/// The potential and lambda_min over time at one site, coloured by the state that leads the stiffest mode.
Figure trajectory_figure(const Study& study, std::size_t site);

/// Adds how far the worst elements' own limits for explicit diffusion lie below the rest, if the study has an irregular
/// mesh and the analysis a scheme with explicit diffusion.
Figure with_element_limits(Figure figure, const Study& study, bool has_explicit_diffusion);

Figure spacing_figure(const std::string& model, std::span<const AtSpacing> results);
Figure convergence_figure(const Study& study, const Convergence& convergence);
Figure work_precision_figure(const Study& study, const Advice& advice);

/// The potential at every node at one time.
struct Profile {
  double time = 0;
  std::vector<double> potential;
};

/// Wave profiles on a cable, an activation map on a flat 2D mesh, and otherwise the probes' traces.
Figure run_figure(const Study& study, const std::string& scheme, const Run& run, const Traces& trace,
                  std::span<const Profile> profiles);

}  // namespace dtcrit
