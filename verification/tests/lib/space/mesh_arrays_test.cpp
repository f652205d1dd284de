#include <gmock/gmock.h>

#include "lib/space/pieces.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {

namespace {

Mesh sample_mesh(const std::string& name, const MeshArrays& arrays = {}) {
  return load_mesh(Folder().write(name, sample("mesh/" + name)), 1.0, 0, arrays);
}

TEST(MeshArrays, AreKnownByTheirWholeNamesAndCanBeNamed) {
  const std::string file = data_file("meshes/voltage.vtk");
  const Mesh mesh = load_mesh(file, 1.0, 0);
  EXPECT_THAT(mesh.tags, testing::Contains(2));
  EXPECT_TRUE(contains(join(mesh.assumptions, " "), "the tags are the array 'elemTag'"));
  EXPECT_TRUE(contains(refusal([&] { load_mesh(file, 1.0, 0, {"bipolar_voltage"}); }), "no whole number"));
  EXPECT_TRUE(contains(refusal([&] { load_mesh(file, 1.0, 0, {"tag"}); }), "there are 'bipolar_voltage', 'elemTag'"));
  EXPECT_THAT(load_mesh(file, 1.0, 0, {"none"}).tags, testing::Each(0));
  EXPECT_NEAR(run("check --format json", {data_file("meshes/voltage.toml")}).number("/dt_safe"), 0.0435, 0.001);

  EXPECT_TRUE(load_mesh(data_file("meshes/fibrosis.msh"), 1.0, 0).fibres.empty());
  EXPECT_EQ(sample_mesh("lattice.vtk").fibres.at(1), (Point{1, 0, 0}));
  EXPECT_TRUE(contains(join(sample_mesh("lattice.vtk").warnings, " "), "'fibrosis_gradient' is not used"));
  EXPECT_EQ(sample_mesh("lattice.vtk", {.fibres = "fibrosis_gradient"}).fibres.at(1), (Point{0, 1, 0}));
}

TEST(MeshFiles, EachOfVtksKindsGivesOnePieceOfTheRightSize) {
  for (const auto& [name, nodes, dimension] : {std::tuple{"polydata51.vtk", 44, 2},
                                               {"structured-points.vtk", 176, 3},
                                               {"two-pieces.vtu", 176, 3},
                                               {"lzma.vtu", 176, 3}}) {
    const Mesh mesh = load_mesh(data_file(std::string("meshes/") + name), 1.0, 0);
    EXPECT_EQ(mesh.points.size(), nodes) << name;
    EXPECT_EQ(mesh.dimension, dimension) << name;
    const FiniteElements space(mesh, {1, 1}, Mass::Lumped);
    EXPECT_EQ(find_pieces(space).count, 1) << name;
    EXPECT_NEAR(space.bounds().second[0], 0.2, 1e-6) << name;
  }
  // The polygons come before the strips, whatever the file's order.
  EXPECT_THAT(sample_mesh("strip.vtp").tags, testing::ElementsAre(7, 8, 8));
}

TEST(MeshFiles, AnAlgFileGivesACubeForEachCentre) {
  const Mesh mesh = load_mesh(Folder().write("a.alg", sample("mesh/corner.alg")), {}, 0);
  EXPECT_EQ(std::pair(mesh.elements(), mesh.points.size()), std::pair(std::size_t{4}, std::size_t{20}));
  EXPECT_NEAR(mesh.centre(1)[0], 0.03, 1e-12);
  EXPECT_EQ(load_mesh(Folder().write("a.alg", "50,50,50\n150,50,50\n50,150,50"), {}, 0).dimension, 2);
  EXPECT_TRUE(contains(refusal([] { load_mesh(Folder().write("a.alg", "50,50,50\n150,50,50\n300,50,50"), {}, 0); }),
                       "a.alg:3: this cell is off the lattice"));
  EXPECT_TRUE(contains(refusal([] { load_mesh(Folder().write("a.alg", "50,50,50\n150,50"), {}, 0); }),
                       "a.alg:2: must begin with the centre"));
}

}  // namespace

}  // namespace dtcrit::test
