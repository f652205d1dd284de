#include "verification/tests/support.hpp"

#include <nlohmann/json.hpp>
#include <sstream>

#include "app/command_line.hpp"
#include "lib/model/load.hpp"
#include "lib/model/mmt/reader.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::test {

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was refused";
}

testing::AssertionResult contains(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << part << "' is not in: " << text.substr(0, 2000);
}

std::string mmt(const std::string& initial_values, const std::string& equations) {
  return "[[model]]\n" + initial_values + "\n[c]\nt = 0 in [ms] bind time\n" + equations + "\n";
}

std::string excitable_cell_with(const std::string& equations, const std::string& start, const std::string& closing) {
  return mmt("c.V = -80\nc.h = 1\nc.x = 1" + start,
             "u = (V + 80) / 100\n"
             "dot(V) = 100 * (h * u^2 * (1 - u) / 0.3 - u / 6) in [mV]\n"
             "dot(h) = if(u < 0.13, (1 - h) / 120, " +
                 closing + ")\n" + equations);
}

std::string data_file(const std::string& name) { return DTCRIT_SOURCE_DIR "/verification/tests/data/" + name; }

Cell cell_of(const std::string& mmt_text, const ModelOptions& options) {
  return Cell(build_model(read_mmt(mmt_text, "m.mmt"), options));
}

Settings settings_of(const std::string& options) {
  Settings settings;
  const std::vector<std::string> parts = words(options);
  for (std::size_t k = 0; k < parts.size(); k += 2) settings.set(parts[k].substr(2), parts.at(k + 1));
  return settings;
}

Study study_of(const std::string& builtin, const std::string& options) {
  return prepare_study(read_model(builtin), settings_of(options));
}
Study study_of_text(const std::string& mmt_text, const std::string& options) {
  return prepare_study(read_mmt(mmt_text, "m.mmt"), settings_of(options));
}

std::string sample(const std::string& name) { return read_bytes(DTCRIT_SOURCE_DIR "/verification/fuzz/seeds/" + name); }

std::string Folder::write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((folder_.path() / name).parent_path());
  write_file(path(name), content);
  return path(name);
}

double Result::number(const std::string& pointer) const {
  return nlohmann::json::parse(out).at(nlohmann::json::json_pointer(pointer));
}

std::string Result::text(const std::string& pointer) const {
  const nlohmann::json value = nlohmann::json::parse(out).at(nlohmann::json::json_pointer(pointer));
  return value.is_string() ? value.get<std::string>() : value.dump();
}

Result run(const std::string& arguments, const std::vector<std::string>& more) {
  std::vector<std::string> all = words(arguments);
  all.insert(all.end(), more.begin(), more.end());
  std::ostringstream out;
  std::ostringstream errors;
  const int status = run_command_line(all, {out, errors});
  return {status, out.str(), errors.str()};
}

}  // namespace dtcrit::test
