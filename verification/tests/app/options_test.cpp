#include <map>
#include <nlohmann/json.hpp>

#include "app/command.hpp"
#include "lib/support/text.hpp"
#include "verification/tests/support.hpp"

namespace dtcrit::test {

namespace {

/// For each setting, a value that is not its default.
const std::map<std::string, std::string> unusual_values{{"set", "tau_out=5"},
                                                        {"potential", "h"},
                                                        {"stimulus", "none"},
                                                        {"gates", "none"},
                                                        {"strict", "true"},
                                                        {"steady-state", "h"},
                                                        {"min-tau", "h=500"},
                                                        {"preset", "paper"},
                                                        {"tissue", "cell"},
                                                        {"mesh", "line:0.3"},
                                                        {"mesh-unit", "mm"},
                                                        {"tag-array", "a"},
                                                        {"fibre-array", "a"},
                                                        {"sheet-array", "a"},
                                                        {"length", "0.36"},
                                                        {"dx", "0.04"},
                                                        {"diffusion", "0.0015"},
                                                        {"conductivity", "0.2"},
                                                        {"chi", "1000"},
                                                        {"cm", "2"},
                                                        {"fibre", "1:1:0"},
                                                        {"mass", "consistent"},
                                                        {"end-time", "11"},
                                                        {"from-time", "9"},
                                                        {"rest-time", "5"},
                                                        {"threshold", "0.3"},
                                                        {"probes", "0.1,0.2"},
                                                        {"stimulus-amplitude", "0.7"},
                                                        {"stimulus-current", "900"},
                                                        {"stimulus-start", "0.7"},
                                                        {"stimulus-duration", "1.5"},
                                                        {"stimulus-shape", "cosine"},
                                                        {"stimulus-region", "ball,0,0.05"},
                                                        {"beats", "2"},
                                                        {"period", "6"},
                                                        {"s2", "5"},
                                                        {"s2-region", "ball,0,0.05"},
                                                        {"scheme", "godunov-fe-cn"},
                                                        {"simulator", "chaste"},
                                                        {"substeps", "3"},
                                                        {"gates-first", "true"},
                                                        {"adaptive-substeps", "true"},
                                                        {"theta", "0.7"},
                                                        {"splitting-theta", "0.5"},
                                                        {"method", "h=be"},
                                                        {"clamp", "h=0:0.9"},
                                                        {"predict-only", "true"},
                                                        {"accept-assumptions", "true"},
                                                        {"dt", "0.03"},
                                                        {"criterion", "bounded"},
                                                        {"precision", "10%"},
                                                        {"max-dt", "0.7"},
                                                        {"halvings", "3"},
                                                        {"tolerance", "3%"},
                                                        {"metric", "h1"},
                                                        {"beyond-safe", "true"},
                                                        {"max-seconds", "500"}};

/// All that a command says, but for what differs from run to run.
std::string answer_of(const Result& result) {
  std::string answer;
  for (const std::string& line : split(result.out, '\n')) {
    if (!line.starts_with("\"command\"") && line.find("seconds\"") == std::string::npos &&
        !line.starts_with("\"ns_per"))
      answer += line;
  }
  return answer;
}

struct Use {
  const char* command;
  const char* input;
};

std::ostream& operator<<(std::ostream& out, const Use& use) { return out << use.command << "_" << use.input; }

class EveryOption : public testing::TestWithParam<Use> {
 protected:
  /// The operand, and the options that make its problem small.
  std::pair<std::string, std::map<std::string, std::string>> input(const std::string& kind) const {
    const std::string model = "mitchell-schaeffer-scaled";
    std::map<std::string, std::string> options{
        {"end-time", "12"}, {"scheme", "godunov-rl-be"}, {"stimulus-amplitude", "0.5"}};
    if (kind == "cell") options["tissue"] = "cell";
    if (kind == "cable") options["length"] = "0.32";
    if (kind == "mesh")
      options.insert({{"mesh", data_file("meshes/polydata51.vtk")},
                      {"mesh-unit", "cm"},
                      {"mass", "lumped"},
                      {"diffusion", "0.001,0.0005"}});
    if (kind == "toml")
      return {folder_.write("a.toml", "format = 1\nmodel = '" + model + "'\nlength = 0.32\n"), options};
    if (kind == "par")
      return {folder_.write("a.par", "imp_region[0].im = MitchellSchaeffer\nmeshname = " + data_file("set-ups/strand")),
              options};
    if (kind == "ini") {
      options["model"] = "luo_rudy_1991=" + model;
      return {folder_.write("a.ini", sample("setup/cable.ini")), options};
    }
    if (kind != "xml") return {model, options};
    options.insert({{"model", "LuoRudyI=" + model}, {"mass", "lumped"}});
    return {folder_.write("a.xml",
                          "<ChasteParameters><Simulation><SpaceDimension>1</SpaceDimension><Mesh><Fibre x='0.32' "
                          "inter_node_space='0.02'/></Mesh></Simulation></ChasteParameters>"),
            options};
  }

  Folder folder_;
};

TEST_P(EveryOption, ChangesTheAnswerOrIsRefusedOrNamed) {
  const std::vector<Command> commands = all_commands();
  const Command& command = *std::ranges::find(commands, std::string(GetParam().command), &Command::name);
  const std::vector<Option> offered = command.all_options();
  const auto offers = [&](const std::string& name) { return std::ranges::count(offered, name, &Option::name) > 0; };
  const auto given = input(GetParam().input);
  std::map<std::string, std::string> usual = given.second;
  usual.insert(
      {{"predict-only", "true"}, {"halvings", "2"}, {"precision", "20%"}, {"format", "json"}, {"threads", "1"}});
  if (command.name != "bisect") usual["dt"] = "0.05";
  if (command.name == "report" || command.name == "sweep" || command.name == "survey")
    usual["output"] = folder_.path("out");
  const auto run_with = [&](const std::map<std::string, std::string>& options) {
    std::filesystem::remove(folder_.path("out"));
    std::vector<std::string> arguments{given.first};
    for (const auto& [name, value] : options) {
      if (offers(name)) arguments.push_back(join({"--" + name, value}, "="));
    }
    Result result = run(command.name, arguments);
    if (std::filesystem::exists(folder_.path("out"))) {
      // A page ends with its own command line.
      const std::string written = folder_.read("out");
      result.out += written.substr(0, written.find("To repeat this"));
    }
    return result;
  };
  const Result plain = run_with(usual);
  ASSERT_NE(plain.status, 2) << plain.errors;
  for (const SettingKey& key : setting_keys()) {
    const std::string name(key.name);
    // No result turns on the threads; --strict and --max-seconds act only on a fault or a long run.
    if (!offers(name) || name == "threads" || name == "strict" || name == "max-seconds") continue;
    std::map<std::string, std::string> options = usual;
    options[name] = name == "predict-only" ? "false" : unusual_values.at(name);
    if (options == usual || (name == "preset" && command.name != "analyze")) continue;
    if (name == "simulator") options.erase("scheme");
    const Result result = run_with(options);
    const bool is_named = result.errors.find("--" + name + " has no effect") != std::string::npos;
    EXPECT_TRUE(result.status == 2 || is_named || answer_of(result) != answer_of(plain))
        << "--" << name << " is ignored in silence";
    EXPECT_FALSE(contains(result.errors, "internal error")) << name;
  }
}

std::vector<Use> all_uses() {
  std::vector<Use> uses{{"inspect", "cell"}};
  for (const char* command : {"analyze", "check", "simulate", "bisect", "converge", "recommend", "regions", "explain",
                              "report", "sweep", "survey"}) {
    for (const char* input : {"cell", "cable", "mesh"}) uses.push_back({command, input});
  }
  for (const char* command : {"analyze", "check", "simulate", "report"}) {
    for (const char* input : {"toml", "par", "ini", "xml"}) uses.push_back({command, input});
  }
  return uses;
}

INSTANTIATE_TEST_SUITE_P(Options, EveryOption, testing::ValuesIn(all_uses()), testing::PrintToStringParamName());

TEST(Options, ThoseThatActAreNotNamed) {
  EXPECT_EQ(run("analyze beeler-reuter --scheme rl-fe --predict-only --gates m --length 0.4 --dx 0.04 --conductivity "
                "0.1 --chi 1000 --from-time 1 --end-time 30 --mass lumped")
                .errors,
            "");
  EXPECT_TRUE(contains(
      run("analyze beeler-reuter --scheme fe --predict-only --tissue cell --chi 700 --format json").text("/warnings"),
      "--chi has no effect"));
  EXPECT_TRUE(contains(run("simulate beeler-reuter --scheme fe --dt 0.02 --tissue cell --vtk-every 1").errors,
                       "--vtk-every has no effect here; it is for --vtk"));
}

TEST(Options, ASweptFactorScalesTheValueThatWasSet) {
  const std::string options = "beeler-reuter --scheme fe --tissue cell --predict-only --end-time 50 ";
  const auto lambda_min = [](const Result& result) { return split(split(result.out, '\n').at(1), ',').at(6); };
  EXPECT_EQ(lambda_min(run("sweep " + options + "--set gNa=20 --grid scale:gNa=2")),
            lambda_min(run("sweep " + options + "--grid gNa=40")));
}

TEST(Options, ATableFromNumPyIsRead) {
  for (const std::string text : {"# gNa,gs\n4.0e+00,9.0e-02\n", "# made today\n# gNa gs\n4.0e+00 9.0e-02\n"}) {
    const Result result = run("sweep beeler-reuter --scheme fe --tissue cell --predict-only --end-time 20 --table",
                              {Folder().write("t.csv", text)});
    EXPECT_TRUE(contains(result.out, "beeler-reuter,4,0.09,ok")) << result.errors;
  }
}

TEST(Outputs, NoneReplacesAnInputUnderAnyName) {
  const Folder folder;
  const std::string model = folder.write("m.mmt", excitable_cell_with("dot(x) = -x"));
  const std::string mesh = folder.write("v_activation.vtu", read_bytes(data_file("meshes/lzma.vtu")));
  const std::string setup =
      folder.write("s.toml", "format = 1\nmodel = 'm.mmt'\nscheme = 'fe'\ndt = 0.01\nend-time = 5");
  const std::string suite = folder.write("suite.toml",
                                         "format = 3\n[[group]]\nmodel = 'm.mmt'\n[[group.case]]\nname = 'a'\nquantity "
                                         "= 'lambda_min_initial'\nexpected = -1");
  const std::string table = folder.write("t.csv", "x\n1\n");
  std::filesystem::create_symlink(model, folder.path("link.svg"));
  std::filesystem::create_symlink(model, folder.path("p.gp"));
  std::filesystem::create_hard_link(model, folder.path("hard.csv"));
  const auto inputs = [&] { return read_bytes(model) + read_bytes(mesh) + read_bytes(suite) + read_bytes(table); };
  const std::string before = inputs();
  const std::vector<std::vector<std::string>> commands{
      {"analyze", model, "--output", model},
      {"analyze", model, "--plot", folder.path("link.svg")},
      {"analyze", folder.path(""), "--output", model},
      {"analyze", model, "--plot", folder.path("p.svg"), "--keep-plot-source"},
      {"check", setup, "--trials", folder.path("hard.csv")},
      {"simulate", setup, "--trace", model},
      {"simulate", model, "--reference", model},
      {"report", setup, "--output", model},
      {"simulate", setup, "--mesh", mesh, "--vtk", folder.path("v.pvd")},
      {"verify", suite, "--junit", suite},
      {"verify", suite, "--junit", model},
      {"sweep", model, "--table", table, "--output", table},
      {"bisect", "--dt=1", "--solver", "cat {dt} " + table, "--output", table}};
  for (const std::vector<std::string>& command : commands) {
    const Result result = run("", command);
    EXPECT_EQ(result.status, 2) << join(command, " ");
    EXPECT_TRUE(contains(result.errors, "is an input")) << join(command, " ");
    ASSERT_EQ(inputs(), before) << join(command, " ");
  }
  EXPECT_TRUE(contains(run("check", {setup, "--output", folder.path("a"), "--trials", folder.path("./a")}).errors,
                       "by both --output and --trials"));
}

}  // namespace

}  // namespace dtcrit::test
