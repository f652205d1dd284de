#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <numbers>

#include "analysis/spectra/regions.hpp"
#include "lib/scheme/catalogue.hpp"
#include "reports/region_figures.hpp"
#include "solvers/setup/simulators.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

Scheme drawn_scheme(const std::string& name) { return choose_schemes(settings_of(""), name).schemes.at(0); }

double enclosed_by(const Curve& outline) {
  double twice = 0;
  for (std::size_t k = 0; k < outline.size(); ++k)
    twice += (std::conj(outline[k]) * outline[(k + 1) % outline.size()]).imag();
  return twice / 2;
}

TEST(Contours, AnOutlineEnclosesTheAreaWithoutItsHoles) {
  const Viewport window{{-3, 3}, {-3, 3}};
  EXPECT_NEAR(enclosed_by(trace_area([](Complex z) { return std::abs(z) > 1; }, window).outline), 36 - std::numbers::pi,
              0.01);
  const Area ring = trace_area([](Complex z) { return std::abs(z) > 1 && std::abs(z) < 2; }, window);
  EXPECT_NEAR(enclosed_by(ring.outline), 3 * std::numbers::pi, 0.01);
  EXPECT_EQ(ring.boundary.size(), 2);
  EXPECT_NEAR(enclosed_by(stability_region(drawn_scheme("fe")).outline), std::numbers::pi, 0.01);
}

TEST(Regions, TheLimitOnTheImaginaryAxisIsKnownForRungeKutta) {
  EXPECT_EQ(imaginary_axis_limit(drawn_scheme("fe")), 0);
  EXPECT_EQ(imaginary_axis_limit(drawn_scheme("rk2")), 0);
  EXPECT_NEAR(imaginary_axis_limit(drawn_scheme("rk4")).value_or(0), std::sqrt(8), 1e-9);
  EXPECT_NEAR(imaginary_axis_limit(drawn_scheme("cn-rk4")).value_or(0), 2 * std::sqrt(8), 1e-9);
}

TEST(Regions, JointOnesFollowTheirClosedForms) {
  const auto sbdf2 = [](double x, double y) {
    const Complex root = std::sqrt(Complex(std::pow(2 + 2 * x, 2) - 4 * (1.5 - y) * (0.5 + x)));
    return std::max(std::abs(2 + 2 * x + root), std::abs(2 + 2 * x - root)) / (3 - 2 * y);
  };
  const std::vector<std::tuple<const char*, Partner, std::function<double(double, double)>>> forms{
      {"fbe", Partner::Diffusion, [](double x, double y) { return std::abs(1 + x) / (1 - y); }},
      {"sbdf2", Partner::Diffusion, sbdf2},
      {"rl-fbe", Partner::Gate, [](double x, double y) { return std::abs(std::exp(y) + x * std::expm1(y) / y); }}};
  for (const auto& [name, partner, growth] : forms) {
    const Area area = joint_region(drawn_scheme(name), partner, {{-9, 5}, {-10, -0.01}});
    ASSERT_FALSE(area.boundary.empty()) << name;
    for (const Curve& curve : area.boundary) {
      for (const Complex z : curve) ASSERT_NEAR(growth(z.real(), z.imag()), 1, 1e-8) << name << z;
    }
  }
}

TEST(Regions, AnOrderStarHasOneSectorMoreThanTheOrder) {
  for (const char* name : {"fe", "rk2", "rk4"}) {
    const Scheme scheme = drawn_scheme(name);
    int crossings = 0;
    for (const Curve& curve : order_star(scheme, {{-1, 1}, {-1, 1}}).boundary) {
      for (std::size_t k = 1; k < curve.size(); ++k)
        crossings += static_cast<int>((std::abs(curve[k]) < 0.5) != (std::abs(curve[k - 1]) < 0.5));
    }
    EXPECT_EQ(crossings, 2 * (scheme.order + 1)) << name;
  }
}

TEST(Regions, SchemesWithOneRegionShareAPanel) {
  const Figure figure =
      regions_figure(std::array{stability_region(drawn_scheme("fe")), stability_region(drawn_scheme("rk4")),
                                stability_region(drawn_scheme("fbe"))});
  ASSERT_EQ(figure.panels.size(), 2);
  EXPECT_EQ(figure.panels[0].title, "fe, fbe");
  EXPECT_TRUE(figure.panels[0].equal_scales);
}

TEST(Overlay, EachSchemeIsHeldAgainstItsOwnSpectrum) {
  const std::string command = "regions beeler-reuter --tissue cell --dt 0.1 --format json --scheme ";
  const Result both = run(command + "fbe,rl-fbe");
  EXPECT_GT(both.number("/schemes/0/points_outside"), 0);
  EXPECT_EQ(both.number("/schemes/0/points_outside"), run(command + "fbe").number("/points_outside"));
  EXPECT_EQ(both.number("/schemes/1/points_outside"), 0);
}

TEST(Overlay, APairThatCrossesTheImaginaryAxisInTheUpstrokeIsNotOutsideAtASafeStep) {
  const std::string command = "regions beeler-reuter --end-time 30 --scheme fbe --format json --dt ";
  EXPECT_EQ(run(command + "0.024").number("/points_outside"), 0);
  EXPECT_GT(run(command + "0.025").number("/points_outside"), 0);
}

TEST(WaveNumbers, TheSawtoothGrowsAsForwardEulersFormulaSays) {
  const Result result =
      run("regions beeler-reuter --kind wavenumber --scheme fe --dx 0.004 --length 0.2 --end-time 10 --dt 0.01 "
          "--format json");
  const double limit =
      run("analyze beeler-reuter --scheme fe --dx 0.004 --length 0.2 --end-time 10 --predict-only --format json")
          .number("/schemes/0/dt_theory");
  EXPECT_NEAR(result.number("/wave_numbers/0/omega/100"), std::numbers::pi / 0.004, 1e-6);
  EXPECT_NEAR(result.number("/wave_numbers/0/growth_factor/100"), std::abs(1 - 0.01 * 2 / limit), 1e-3);
}

TEST(StepMaps, ExplicitRunsFailAboveTheTheorysLimitAndErrorsRiseWithTheStep) {
  const Result result =
      run("regions mitchell-schaeffer --kind map --scheme fe --length 0.4 --end-time 30 --format json");
  const nlohmann::json runs = nlohmann::json::parse(result.out).at("map");
  ASSERT_EQ(runs.size(), 70);
  for (const auto& own : runs) {
    const double share = own.at("dt").get<double>() / own.at("dt_theory").get<double>();
    EXPECT_TRUE(own.at("intact") ? share < 1.3 : share > 0.4) << own;
  }
  EXPECT_GT(result.number("/map/43/velocity_error"), result.number("/map/40/velocity_error"));
}

TEST(Framing, IsFollowedOrRefused) {
  const Folder folder;
  const std::vector<std::string> plot{"--plot", folder.path("p.svg"), "--keep-plot-source"};
  ASSERT_EQ(run("regions --scheme fe --xlim -3,1 --ylim -2,2 --plot-size 3x3in --title $a_b$", plot).status, 0);
  EXPECT_TRUE(contains(folder.read("p.gp"), "set xrange [-3:1]"));
  EXPECT_TRUE(contains(folder.read("p.gp"), "svg size 288,288"));
  EXPECT_TRUE(contains(folder.read("p.svg"), "$a_b$"));
  run("regions --scheme fe --title a]]>b", plot);
  EXPECT_TRUE(contains(folder.read("p.svg"), "a]]&gt;b"));
  for (const char* wrong : {"--xlim 1,0", "--xlim 1", "--ylim a,b", "--plot-size 9", "--plot-size 1x1",
                            "--plot-size 4x4 --scheme all", "--kind map", "--kind joint --dt 1", "--kind star"})
    EXPECT_EQ(run(std::string("regions ") + wrong, plot).status, 2) << wrong;
  EXPECT_TRUE(contains(run("regions --title a").errors, "needs --plot"));
}

}  // namespace
}  // namespace dtcrit::test
