#include "verification/benchmarks/plain_models.hpp"

#include <array>
#include <cmath>

namespace dtcrit {
namespace {

using std::exp;
using std::log;

double gate(double y, double opening, double closing) { return opening * (1 - y) - closing * y; }
double sigmoid(double x) { return 1 / (1 + exp(x)); }
double square(double x) { return x * x; }

void beeler_reuter(const double* y, double* dy) {
  const auto [v, m, h, j, d, f, x1, ca] = std::array{y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7]};
  const double ina = (4 * m * m * m * h * j + 0.003) * (v - 50);
  const double isi = 0.09 * d * f * (v + 82.3 + 13.0287 * log(ca));
  const double ix1 = 0.8 * x1 * (exp(0.04 * (v + 77)) - 1) / exp(0.04 * (v + 35));
  const double ik1 = 0.35 * (4 * (exp(0.04 * (v + 85)) - 1) / (exp(0.08 * (v + 53)) + exp(0.04 * (v + 53))) +
                             0.2 * (v + 23) / (1 - exp(-0.04 * (v + 23))));
  dy[0] = -(ina + isi + ix1 + ik1);
  dy[1] = gate(m, -(v + 47) / (exp(-0.1 * (v + 47)) - 1), 40 * exp(-0.056 * (v + 72)));
  dy[2] = gate(h, 0.126 * exp(-0.25 * (v + 77)), 1.7 / (exp(-0.082 * (v + 22.5)) + 1));
  dy[3] = gate(j, 0.055 * exp(-0.25 * (v + 78)) / (exp(-0.2 * (v + 78)) + 1), 0.3 / (exp(-0.1 * (v + 32)) + 1));
  dy[4] = gate(d, 0.095 * exp(-0.01 * (v - 5)) / (exp(-0.072 * (v - 5)) + 1),
               0.07 * exp(-0.017 * (v + 44)) / (exp(0.05 * (v + 44)) + 1));
  dy[5] = gate(f, 0.012 * exp(-0.008 * (v + 28)) / (exp(0.15 * (v + 28)) + 1),
               0.0065 * exp(-0.02 * (v + 30)) / (exp(-0.2 * (v + 30)) + 1));
  dy[6] = gate(x1, 0.0005 * exp(0.083 * (v + 50)) / (exp(0.057 * (v + 50)) + 1),
               0.0013 * exp(-0.06 * (v + 20)) / (exp(-0.04 * (v + 20)) + 1));
  dy[7] = -1e-7 * isi + 0.07 * (1e-7 - ca);
}

void ten_tusscher(const double* y, double* dy) {
  const auto [v, na, k, m, h, j, d, f, fca, r, s, xr1, xr2, xs, g, ca, sr] = std::array{
      y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7], y[8], y[9], y[10], y[11], y[12], y[13], y[14], y[15], y[16]};
  constexpr double faraday = 96485.3415;
  constexpr double rtf = 8314.472 * 310 / faraday;
  constexpr double flux = -0.185 / (0.016404 * faraday);
  const double ena = rtf * log(140 / na);
  const double drive = v - rtf * log(5.4 / k);
  const double z = v / rtf;
  const double ina = 14.838 * m * m * m * h * j * (v - ena);
  const double ical = 0.000175 * d * f * fca * 4 * faraday * z * (ca * exp(2 * z) - 0.341 * 2) / (exp(2 * z) - 1);
  const double ito = 0.294 * r * s * drive;
  const double ikr = 0.096 * xr1 * xr2 * drive;
  const double iks = 0.245 * xs * xs * (v - rtf * log((5.4 + 0.03 * 140) / (k + 0.03 * na)));
  const double k1_open = 0.1 * sigmoid(0.06 * (drive - 200));
  const double ik1 = 5.405 * drive * k1_open /
                     (k1_open + (3 * exp(0.0002 * (drive + 100)) + exp(0.1 * (drive - 10))) * sigmoid(-0.5 * drive));
  const double inak = 1.362 * 5.4 / 6.4 * na / (na + 40) / (1 + 0.1245 * exp(-0.1 * z) + 0.0353 * exp(-z));
  const double inward = exp(-0.65 * z);
  const double inaca = 1000 * (exp(0.35 * z) * na * na * na * 2 - 2.5 * inward * 2'744'000 * ca) /
                       ((87.5 * 87.5 * 87.5 + 2'744'000) * 3.38 * (1 + 0.1 * inward));
  const double ipca = 0.825 * ca / (ca + 0.0005);
  const double ipk = 0.0146 * drive * sigmoid((25 - v) / 5.98);
  const double ibca = 0.000592 * (v - 0.5 * rtf * log(2 / ca));
  const double ibna = 0.00029 * (v - ena);
  const auto held = [depolarised = v > -60](double now, double steady) {
    return steady > now && depolarised ? 0 : (steady - now) / 2;
  };
  const double available = square(sigmoid((v + 71.55) / 7.43));
  const double to_cytosol = 8e-5 * (sr - ca) + (0.016464 * sr * sr / (0.0625 + sr * sr) + 0.008232) * d * g -
                            0.000425 / (1 + square(0.00025 / ca));
  dy[0] = -(ina + ical + ito + ikr + iks + ik1 + inak + inaca + ipca + ipk + ibca + ibna);
  dy[1] = flux * (ina + ibna + 3 * (inak + inaca));
  dy[2] = flux * (ik1 + ito + ikr + iks + ipk - 2 * inak);
  dy[3] = (square(sigmoid(-(v + 56.86) / 9.03)) - m) /
          (0.1 * sigmoid(-(v + 60) / 5) * (sigmoid((v + 35) / 5) + sigmoid((v - 50) / 200)));
  dy[4] = (available - h) * (v < -40 ? 0.057 * exp(-(v + 80) / 6.8) + 2.7 * exp(0.079 * v) + 3.1e5 * exp(0.3485 * v)
                                     : 0.77 / 0.13 * sigmoid(-(v + 10.66) / 11.1));
  dy[5] = (available - j) * (v < -40 ? -(25428 * exp(0.2444 * v) + 6.948e-6 * exp(-0.04391 * v)) * (v + 37.78) *
                                               sigmoid(0.311 * (v + 79.23)) +
                                           0.02424 * exp(-0.01052 * v) * sigmoid(-0.1378 * (v + 40.14))
                                     : 0.6 * exp(0.057 * v) * sigmoid(-0.1 * (v + 32)));
  dy[6] = (sigmoid(-(v + 5) / 7.5) - d) /
          ((1.4 * sigmoid(-(v + 35) / 13) + 0.25) * 1.4 * sigmoid((v + 5) / 5) + sigmoid((50 - v) / 20));
  dy[7] = (sigmoid((v + 20) / 7) - f) / (1125 * exp(-square(v + 27) / 240) + 80 + 165 * sigmoid((25 - v) / 10));
  dy[8] = held(fca, (1 / (1 + std::pow(ca / 0.000325, 8)) + 0.1 * sigmoid((ca - 0.0005) / 0.0001) +
                     0.2 * sigmoid((ca - 0.00075) / 0.0008) + 0.23) /
                        1.46);
  dy[9] = (sigmoid((20 - v) / 6) - r) / (9.5 * exp(-square(v + 40) / 1800) + 0.8);
  dy[10] = (sigmoid((v + 20) / 5) - s) / (85 * exp(-square(v + 45) / 320) + 5 * sigmoid((v - 20) / 5) + 3);
  dy[11] = (sigmoid(-(v + 26) / 7) - xr1) / (2700 * sigmoid(-(v + 45) / 10) * sigmoid((v + 30) / 11.5));
  dy[12] = (sigmoid((v + 88) / 24) - xr2) / (3.36 * sigmoid(-(v + 60) / 20) * sigmoid((v - 60) / 20));
  dy[13] = (sigmoid(-(v + 5) / 14) - xs) / (1100 * sigmoid((v - 60) / 20) / std::sqrt(1 + exp(-(v + 10) / 6)));
  dy[14] = held(g, 1 / (1 + std::pow(ca / 0.00035, ca < 0.00035 ? 6 : 16)));
  dy[15] = (to_cytosol + flux / 2 * (ical + ibca + ipca - 2 * inaca)) / (1 + 0.15 * 0.001 / square(ca + 0.001));
  dy[16] = -0.016404 / 0.001094 * to_cytosol / (1 + 3 / square(sr + 0.3));
}

}  // namespace

PlainCable::PlainCable(std::string_view model, std::span<const double> start, std::size_t nodes, double dt,
                       double weight)
    : derivatives_(model == "beeler-reuter" ? beeler_reuter : ten_tusscher),
      states_(start.size()),
      dt_(dt),
      weight_(weight),
      inverse_pivots_(nodes),
      uppers_(nodes) {
  for (std::size_t i = 0; i < nodes; ++i) {
    values_.insert(values_.end(), start.begin(), start.end());
    inverse_pivots_[i] = 1 / (1 + 2 * weight - (i == 0 ? 0 : (i + 1 == nodes ? 2 : 1) * weight * uppers_[i - 1]));
    uppers_[i] = (i == 0 ? 2 : 1) * weight * inverse_pivots_[i];
  }
}

void PlainCable::step() {
  const std::size_t nodes = uppers_.size();
  std::array<double, 17> slopes{};
  for (std::size_t i = 0; i < nodes; ++i) {
    double* const y = &potential(i);
    derivatives_(y, slopes.data());
    for (std::size_t k = 0; k < states_; ++k) y[k] += dt_ * slopes[k];
  }
  for (std::size_t i = 0; i < nodes; ++i)
    potential(i) =
        (potential(i) + (i == 0 ? 0 : (i + 1 == nodes ? 2 : 1) * weight_ * potential(i - 1))) * inverse_pivots_[i];
  for (std::size_t i = nodes - 1; i-- > 0;) potential(i) += uppers_[i] * potential(i + 1);
}

}  // namespace dtcrit
