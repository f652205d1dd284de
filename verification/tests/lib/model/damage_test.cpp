#include <random>

#include "lib/model/load.hpp"
#include "lib/scheme/tableau.hpp"
#include "solvers/setup/setup.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {

namespace {

/// Cuts, repeats or overwrites a few characters.
std::string damaged(std::string text, std::mt19937& random) {
  constexpr std::string_view characters = "0123456789.-e=[](){};,:\"\n <>/x";
  const std::size_t at = random() % text.size();
  const std::size_t length = 1 + random() % 12;
  switch (random() % 4) {
    case 0: return text.erase(at, length);
    case 1: return text.insert(at, text.substr(at, length));
    case 2: return text.substr(0, at);
    default: return text.replace(at, 1, 1, characters[random() % characters.size()]);
  }
}

TEST(DamagedFiles, AreReadOrRefusedByName) {
  const Folder folder;
  using Reader = std::function<void(const std::string&)>;
  const Reader model = [](const std::string& file) { build_model(read_model(file)); };
  const Reader setup = [](const std::string& file) { read_setup(file); };
  const Reader mesh = [](const std::string& file) { load_mesh(file, 1.0, 0); };
  const Reader tableau = [](const std::string& file) { read_tableau(file); };
  const std::vector<std::pair<std::string, Reader>> samples{
      {"gotran/spike.ode", model},      {"easyml/spike.model", model}, {"tableau/heun.toml", tableau},
      {"setup/two-regions.par", setup}, {"setup/cable.ini", setup},    {"setup/strand.toml", setup},
      {"mesh/square.vtk", mesh},        {"mesh/square.vtu", mesh}};
  std::mt19937 random(1);
  for (const auto& entry : samples) {
    for (int trial = 0; trial < 300; ++trial) {
      const std::string text = damaged(sample(entry.first), random);
      const std::string file = folder.write(entry.first, text);
      const std::string message = refusal([&] { entry.second(file); });
      EXPECT_TRUE(message == "nothing was refused" || contains(message, file)) << message << '\n' << text;
    }
  }
}

}  // namespace

}  // namespace dtcrit::test
