#include "analysis/spectra/spectra.hpp"
#include "analysis/toolkit/parts.hpp"

namespace dtcrit::toolkit {

std::span<const double> Trajectory::times() const { return parts_->study.trajectory.sites[site_].times; }
std::span<const double> Trajectory::states() const { return parts_->study.trajectory.sites[site_].values; }
double Trajectory::position() const { return parts_->study.trajectory.sites[site_].position; }
const std::vector<std::string>& Trajectory::warnings() const { return parts_->warnings; }

std::vector<std::complex<double>> Trajectory::eigenvalues() const {
  std::vector<Complex> all;
  for (const Snapshot& sample : snapshots(parts_->study, site_, Exponential::None, SIZE_MAX))
    all.insert(all.end(), sample.eigenvalues.begin(), sample.eigenvalues.end());
  return all;
}

std::vector<Trajectory> Trajectory::sites() const {
  std::vector<Trajectory> all;
  for (std::size_t site = 0; site < parts_->study.trajectory.sites.size(); ++site) all.emplace_back(parts_, site);
  return all;
}

double Trajectory::diffusion() const { return 0 - parts_->study.space().fastest_mode(parts_->study.threads()).damping; }

}  // namespace dtcrit::toolkit
