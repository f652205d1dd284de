#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "lib/scheme/catalogue.hpp"
#include "lib/space/cable.hpp"
#include "lib/support/process.hpp"
#include "lib/support/text.hpp"
#include "solvers/run/stepper.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {
namespace {

using std::numbers::pi;

/// The L2 error of a decaying product of cosines, which has no flux through the faces of a unit box.
double decay_error(Mesh mesh, const Diffusivity& diffusivity, Mass mass) {
  mesh.fibres = {{0, 3, 0}};
  const FiniteElements space(std::move(mesh), diffusivity, mass);
  const bool solid = space.dimension() == 3;
  const double rate = 1 + pi * pi * (diffusivity.along * 4 + diffusivity.across * (solid ? 2 : 1));
  const auto exact = [&](std::size_t node, double time) {
    const auto [x, y, z] = space.position(node);
    return std::cos(pi * x) * std::cos(2 * pi * y) * std::cos(pi * z) * std::exp(-rate * time);
  };
  const Cell cell = cell_of(mmt("c.V = 0", "dot(V) = -V"));
  const Scheme scheme = strang_rk2();
  const Stimulus none;
  Stepper stepper(cell, space, none, cell.initial_state(), scheme, 0.02, 1);
  const std::span<double> potential = stepper.state().span();
  for (std::size_t node = 0; node < space.nodes(); ++node) potential[node] = exact(node, 0);
  for (int step = 0; step < 20; ++step) stepper.step();
  for (std::size_t node = 0; node < space.nodes(); ++node) potential[node] -= exact(node, stepper.time());
  return space.l2_norm(potential);
}

TEST(FiniteElements, ConvergeAtOrderTwoInSpace) {
  for (const auto& [shape, coarse] : {std::pair{"rectangle:1x1", 1.0 / 24}, {"box:1x1x1", 1.0 / 16}}) {
    for (const Diffusivity diffusivity : {Diffusivity{0.02, 0.02}, {0.04, 0.01}}) {
      for (const Mass mass : {Mass::Lumped, Mass::Consistent}) {
        const double ratio = decay_error(load_mesh(shape, {}, coarse), diffusivity, mass) /
                             decay_error(load_mesh(shape, {}, coarse / 2), diffusivity, mass);
        EXPECT_NEAR(std::log2(ratio), 2, 0.15) << shape << diffusivity.along << name_of(mass);
      }
    }
  }
}

/// The unit square or cube, with each cell as one element or, for prisms and pyramids, as two and six.
Mesh grid_of(ElementShape shape, std::uint32_t cells) {
  const bool solid = shape != ElementShape::Quadrilateral;
  const std::uint32_t side = cells + 1;
  Mesh mesh{"grid", solid ? 3U : 2U, {}, {}, {}, {}, {}};
  const auto place = [&](std::uint32_t node, double shift) {
    const std::array index{node % side, node / side % side, node / side / side};
    return Point{(index[0] + shift) / cells, (index[1] + shift) / cells, (index[2] + shift) / cells};
  };
  const std::uint32_t nodes = side * side * (solid ? side : 1);
  for (std::uint32_t node = 0; node < nodes; ++node) mesh.points.push_back(place(node, 0));
  const auto add = [&](const std::vector<std::uint32_t>& corners) { mesh.add_element(shape, corners); };
  for (std::uint32_t a = 0; a < nodes; ++a) {
    if (std::ranges::max(place(a, 0)) == 1) continue;
    const std::uint32_t b = a + 1, c = b + side, d = a + side;
    const std::uint32_t e = a + side * side, f = e + 1, g = f + side, h = e + side;
    if (!solid) add({a, b, c, d});
    if (shape == ElementShape::Hexahedron) add({a, b, c, d, e, f, g, h});
    if (shape == ElementShape::Prism) {
      add({a, b, c, e, f, g});
      add({a, c, d, e, g, h});
    }
    if (shape != ElementShape::Pyramid) continue;
    const auto apex = static_cast<std::uint32_t>(mesh.points.size());
    mesh.points.push_back(place(a, 0.5));
    for (const auto& face :
         {std::array{a, b, c, d}, {e, h, g, f}, {a, e, f, b}, {b, f, g, c}, {c, g, h, d}, {d, h, e, a}})
      add({face[0], face[1], face[2], face[3], apex});
  }
  return mesh;
}

TEST(FiniteElements, EveryShapeIsOfOrderTwo) {
  for (const auto shape :
       {ElementShape::Quadrilateral, ElementShape::Hexahedron, ElementShape::Prism, ElementShape::Pyramid}) {
    const auto error = [&](std::uint32_t cells) {
      return decay_error(grid_of(shape, cells), {0.04, 0.01}, Mass::Lumped);
    };
    EXPECT_NEAR(std::log2(error(12) / error(24)), 2, 0.15) << static_cast<int>(shape);
  }
}

TEST(FiniteElements, SquaresAndCubesHaveTheClosedFormLimit) {
  // Their matrices are products of those of a line: 12 / h^2 for each axis, and 4 / h^2 in all with lumped mass.
  for (const auto& [shape, axes] : {std::pair{ElementShape::Quadrilateral, 2}, {ElementShape::Hexahedron, 3}}) {
    EXPECT_NEAR(FiniteElements(grid_of(shape, 4), {1, 1}, Mass::Lumped).fastest_mode(1).damping / 16, 4, 0.01);
    EXPECT_NEAR(FiniteElements(grid_of(shape, 4), {1, 1}, Mass::Consistent).fastest_mode(1).damping / 16, 12 * axes,
                0.05);
  }
}

TEST(FiniteElements, PrismsAndPyramidsHaveTheClosedFormLimit) {
  const auto rate = [](Mesh mesh, Mass mass) {
    return FiniteElements(std::move(mesh), {1, 1}, mass).fastest_mode(1).damping / 16;
  };
  // A prism is a triangle times a line, so their rates add.
  EXPECT_NEAR(rate(grid_of(ElementShape::Prism, 4), Mass::Consistent),
              rate(load_mesh("rectangle:1x1", {}, 0.25), Mass::Consistent) + 12, 0.05);
  // The apexes, with a quarter of the mass, swing against the corners across h / 2: 4 (4/3)^2 over 1/3.
  EXPECT_NEAR(rate(grid_of(ElementShape::Pyramid, 4), Mass::Lumped), 64.0 / 3, 0.05);
}

TEST(FiniteElements, IntervalsAgreeWithTheCable) {
  Mesh line{"line", 1, {}, {}, {}, {}, {}};
  for (std::uint32_t node = 0; node <= 40; ++node) {
    line.points.push_back({0.6 * 0.02 * node, 0.8 * 0.02 * node, 0});
    if (node > 0) line.corners.insert(line.corners.end(), {node - 1, node});
  }
  for (const Mass mass : {Mass::Lumped, Mass::Consistent}) {
    const FiniteElements elements(line, {0.001, 0.001}, mass);
    const Cable cable(0.8, 40, 0.001, mass);
    EXPECT_NEAR(elements.fastest_mode(1).damping / cable.fastest_mode(1).damping, 1, 1e-3);
    std::vector<double> u(41);
    u[3] = 1;
    std::vector<double> v = u;
    elements.diffusion(1)->solve(0.3, u);
    cable.diffusion(1)->solve(0.3, v);
    for (std::size_t node = 0; node < u.size(); ++node) EXPECT_NEAR(u[node], v[node], 1e-12);
  }
}

TEST(FiniteElements, NormsAreExactForALinearField) {
  const FiniteElements space(load_mesh("box:1x2x3", {}, 0.5), {1, 1}, Mass::Lumped);
  std::vector<double> u(space.nodes());
  for (std::size_t node = 0; node < u.size(); ++node) u[node] = 2 * space.position(node)[0];
  EXPECT_NEAR(space.l2_norm(u), std::sqrt(8.0), 1e-12);
  EXPECT_NEAR(space.h1_seminorm(u), std::sqrt(24.0), 1e-12);
}

TEST(MeshFiles, AllFourGmshFormatsGiveTheSameMesh) {
  const Folder folder;
  folder.write("box.geo",
               "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 3, 2, 1};\nMesh.CharacteristicLengthMax = 0.6;\n");
  std::optional<double> first;
  for (const char* format : {"msh22", "msh41", "msh22 -bin", "msh41 -bin"}) {
    std::vector<std::string> command{"gmsh", folder.path("box.geo"), "-3", "-o", folder.path("box.msh"), "-format"};
    for (const std::string& word : words(format)) command.push_back(word);
    run_program(command, "gmsh");
    const FiniteElements space(load_mesh(folder.path("box.msh"), 0.1, 0), {1, 1}, Mass::Lumped);
    EXPECT_NEAR(space.l2_norm(std::vector(space.nodes(), 1.0)), std::sqrt(0.006), 1e-12) << format;
    EXPECT_TRUE(space.mesh().warnings.empty());
    first = first.value_or(space.fastest_mode(1).damping);
    EXPECT_NEAR(space.fastest_mode(1).damping / *first, 1, 1e-3) << format;
  }
}

TEST(MeshFiles, UnusedNodesInvertedElementsAndFibresAreHandled) {
  const Mesh mesh = load_mesh(
      Folder().write("a b.MSH", "\xEF\xBB\xBF" + replace_all(sample("mesh/square-2.2.msh"), "\n", "\r\n")), {}, 0);
  EXPECT_EQ(mesh.points.size(), 4);
  EXPECT_EQ(mesh.numbers, (std::vector<std::size_t>{20, 30}));
  EXPECT_EQ(mesh.fibres.at(1), (Point{0, 2, 0}));
  EXPECT_TRUE(contains(join(mesh.warnings, " "), "1 unused node(s)"));
  EXPECT_TRUE(contains(join(mesh.warnings, " "), "inverted relative to the rest, first element 30"));
}

TEST(MeshFiles, OpenCarpIsInMicrometres) {
  const Folder folder;
  const std::vector<std::string> parts = split(sample("mesh/carp.txt"), '|');
  folder.write("m.pts", parts[0]);
  folder.write("m.elem", parts[1]);
  folder.write("m.lon", parts[2]);
  const Mesh mesh = load_mesh(folder.path("m"), {}, 0);
  EXPECT_NEAR(mesh.points[1][0], 0.1, 1e-15);
  EXPECT_EQ(mesh.fibres, (std::vector<Point>{{1, 0, 0}}));
  EXPECT_TRUE(contains(join(load_mesh(folder.path("m.elem"), 1, 0).warnings, " "), "implausible"));
  folder.write("m.elem", "1\nTt 0 1 2 4\n");
  EXPECT_TRUE(contains(refusal([&] { load_mesh(folder.path("m.pts"), {}, 0); }), "m.elem:2: element 0 uses node 4"));
}

TEST(MeshFiles, FaultsNameTheElementOrTheLine) {
  const std::string good = sample("mesh/square-2.2.msh");
  const std::vector<std::pair<std::string, std::string>> faults{
      {replace_all(good, "1 1 4 7", "1 1 9 7"), "element 30 is flat"},

      {replace_all(good, "1 1 4 7", "1 1 4 8"), "m.msh:16: element 30 uses node 8"},
      {replace_all(good, "2 0.1 0 0", "2 0,1 0 0"), "m.msh:7: '0,1' is not a finite number"},
      {replace_all(good, "2.2 0", "4 0"), "format 4 is not supported"},
      {good.substr(0, 90), "truncated"},
      {"solid stl", "is not a mesh"},
  };
  for (const auto& fault : faults)
    EXPECT_TRUE(contains(refusal([&] { load_mesh(Folder().write("m.msh", fault.first), {}, 0); }), fault.second));
}

/// Moves one corner of an inner element most of the way to the opposite side, and writes the mesh for Gmsh.
std::string with_a_sliver(Mesh mesh, std::size_t& bad) {
  const auto is_central = [&](std::uint32_t node) { return distance(mesh.points[node], {0.25, 0.2, 0}) < 0.06; };
  for (bad = 0; !std::ranges::all_of(mesh.element(bad), is_central);) ++bad;
  const auto corners = mesh.element(bad);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    double& moved = mesh.points[corners[0]][axis];
    moved = std::lerp(moved, (mesh.points[corners[1]][axis] + mesh.points[corners[2]][axis]) / 2, 0.97);
  }
  std::string text = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", mesh.points.size());
  for (std::size_t node = 0; node < mesh.points.size(); ++node)
    text += fmt::format("{} {} {} 0\n", node, mesh.points[node][0], mesh.points[node][1]);
  text += fmt::format("$EndNodes\n$Elements\n{}\n", mesh.elements());
  for (std::size_t e = 0; e < mesh.elements(); ++e)
    text += fmt::format("{} 2 0 {} {} {}\n", e, mesh.element(e)[0], mesh.element(e)[1], mesh.element(e)[2]);
  return text + "$EndElements\n";
}

TEST(MeshLimits, OneBadElementSetsForwardEulersStepAndIsNamed) {
  const Folder folder;
  std::size_t bad = 0;
  const std::string path = folder.write("m.msh", with_a_sliver(load_mesh("unstructured:0.4x0.4", {}, 0.025), bad));
  for (const std::string mass : {"lumped", "consistent"}) {
    const Result result =
        run("bisect mitchell-schaeffer --scheme fe --end-time 40 --format json --mass " + mass, {"--mesh", path});
    EXPECT_EQ(result.number("/limiting_elements/0/element"), bad);
    EXPECT_EQ(result.text("/schemes/0/limited_by"), "diffusion");
    EXPECT_NEAR(result.number("/schemes/0/dt_theory") / result.number("/schemes/0/dt_empirical"), 1, 0.03) << mass;
    EXPECT_LE(result.number("/schemes/0/dt_safe"), result.number("/schemes/0/dt_empirical"));
  }
}

TEST(MeshRuns, SchemesKeepTheirOrdersOnBeelerReuterIn2D) {
  const Result result =
      run("converge beeler-reuter --preset paper --mesh unstructured:0.3x0.3 --dx 0.025 --end-time 7 --dt 0.005 "
          "--halvings 1 --format json");
  for (std::size_t k = 0; k < 9; ++k) {
    const std::string scheme = fmt::format("/schemes/{}/", k);
    EXPECT_NEAR(result.number(scheme + "order/l2"), result.number(scheme + "expected_order"), 0.1)
        << result.text(scheme + "scheme");
  }
}

TEST(MeshRuns, ResultsDoNotDependOnTheNumberOfThreads) {
  const std::string command =
      "simulate beeler-reuter --mesh box:0.4x0.3x0.2 --scheme rl-cnab --dt 0.05 --end-time 5 --format json --threads ";
  const Result one = run(command + "1");
  EXPECT_EQ(one.text("/verdict"), "intact");
  EXPECT_EQ(one.number("/h1"), run(command + "3").number("/h1"));
}

TEST(MeshRuns, WavesAreFasterAlongFibres) {
  const std::string command =
      "simulate mitchell-schaeffer --mesh rectangle:1x0.04 --dx 0.005 --conductivity 0.14,0.035 --stimulus-region "
      "box,0:0,0.1:1 --probes 0.4:0,0.8:0 "
      "--scheme cn-rk2 --dt 0.1 --end-time 60 --format json --fibre ";
  EXPECT_NEAR(run(command + "1:0").number("/velocity") / run(command + "0:1").number("/velocity"), 2, 0.02);
}

TEST(MeshRuns, ParaViewFilesListEveryFrame) {
  const Folder folder;
  EXPECT_EQ(run("simulate mitchell-schaeffer --mesh rectangle:0.4x0.4 --scheme fbe --dt 0.1 --end-time 10 --vtk-every "
                "5 --vtk",
                {folder.path("w.pvd")})
                .status,
            0);
  EXPECT_TRUE(contains(folder.read("w.pvd"), R"(timestep="10" file="w_0002.vtu")"));
  EXPECT_TRUE(contains(folder.read("w_0002.vtu"), R"(NumberOfPoints="441" NumberOfCells="800")"));
  EXPECT_TRUE(contains(folder.read("w_activation.vtu"), "activation_time"));
}

}  // namespace
}  // namespace dtcrit::test
