#include "verification/suite.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/external/exact_solution.hpp"
#include "lib/model/load.hpp"
#include "lib/space/mesh.hpp"
#include "lib/support/embedded.hpp"
#include "lib/support/files.hpp"
#include "lib/support/quantity.hpp"
#include "lib/support/text.hpp"
#include "lib/support/toml_file.hpp"
#include "verification/earlier_method.hpp"
#include "verification/quantities.hpp"

namespace dtcrit {
namespace {

bool needs_no_file(const std::string& model) { return is_builtin_model(model) || exact::dimension_of(model) != 0; }

class SuiteReader {
 public:
  SuiteReader(Suite& suite, std::filesystem::path folder)
      : suite_(suite), file_(suite.text, suite.file, "a suite", suite_format), folder_(std::move(folder)) {}

  void read() {
    for (const auto& [key, node] : file_.root()) {
      if (key == "case")
        read_cases(node, {});
      else if (key == "group")
        read_groups(node);
      else if (key != "format")
        file_.fail(node, fmt::format("unknown key '{}'; a suite holds format, [[case]] and [[group]]", key.str()));
    }
    suite_.format_slot = slot_in(file_.root(), "format");
    if (suite_.cases.empty()) throw InputError({suite_.file}, "has no [[case]]");
    std::stable_sort(suite_.cases.begin(), suite_.cases.end(),
                     [](const SuiteCase& a, const SuiteCase& b) { return a.slot.begin < b.slot.begin; });
  }

 private:
  void read_groups(const toml::node& groups) {
    for (const toml::node& group : file_.tables(groups)) {
      SuiteCase common;
      read_fields(*group.as_table(), common, true);
      const toml::node* cases = group.as_table()->get("case");
      if (cases == nullptr) file_.fail(group, "this group has no case");
      read_cases(*cases, common);
    }
  }

  void read_cases(const toml::node& cases, const SuiteCase& common) {
    for (const toml::node& node : file_.tables(cases)) {
      SuiteCase& added = suite_.cases.emplace_back(common);
      added.where = file_.where(node);
      read_fields(*node.as_table(), added, false);
      added.format = file_.format();
      added.slot = slot_in(*node.as_table(), added.known_gap.empty() ? "expected" : "pinned");
      added.method_slot = slot_in(*node.as_table(), "method");
      if (added.method.empty()) added.method = added.format < 3 ? method_of_1_1 : search_method;
      if (added.pinned && added.known_gap.empty())
        file_.fail(node, "pinned belongs to a known_gap; any other case has expected");
      if ((added.model.empty() && !added.of_solver) || added.quantity.empty())
        file_.fail(node, "a case needs a model and a quantity");
      if (added.name.empty()) added.name = (added.of_solver ? solver_scheme_name : added.model) + " " + added.quantity;
      file_.located(node, [&] { check_quantity(added); });
    }
  }

  [[nodiscard]] std::string path_from(const std::string& text) const {
    return (folder_ / text).lexically_normal().string();
  }

  [[nodiscard]] std::string with_tableau_paths(const std::string& schemes) const {
    std::vector<std::string> names = split(schemes, ',');
    for (std::string& name : names) name = lower_case(name).ends_with(".toml") ? path_from(name) : name;
    return join(names, ",");
  }

  void read_settings(const toml::node& node, SuiteCase& into) const {
    if (!node.is_table()) file_.fail(node, "settings must be a table, such as { dx = 0.025, scheme = \"fbe\" }");
    for (const auto& entry : *node.as_table()) {
      const std::string key = replace_all(entry.first.str(), "_", "-");
      file_.located(entry.second, [&] {
        std::string text = file_.text_of(entry.second);
        if (key == "scheme") text = with_tableau_paths(text);
        if (key != "set") std::erase_if(into.settings, [&](const auto& inherited) { return inherited.first == key; });
        for (const std::string& value : key == "set" ? split(text, ',') : std::vector{text}) {
          Settings().set(
              key,
              into.settings.emplace_back(key, key == "mesh" && !is_generated_mesh(value) ? path_from(value) : value)
                  .second);
        }
      });
    }
  }

  void read_field(const std::string& key, const std::string& text, SuiteCase& into) const {
    const auto number = [&] { return parse_quantity(text, Quantity::Number); };
    if (key == "name")
      into.name += (into.name.empty() ? "" : ": ") + text;
    else if (key == "model")
      into.model = needs_no_file(text) ? text : path_from(text);
    else if (key == "quantity")
      into.quantity = text;
    else if (key == "expected" && is_verdict_name(text))
      into.expected_verdict = text;
    else if (key == "expected")
      into.expected = number();
    else if (key == "pinned")
      into.pinned = is_verdict_name(text) ? Measured(text) : Measured(number());
    else if (key == "method" && (text == method_of_1_1 || text == search_method))
      into.method = text;
    else if (key == "method")
      throw InputError(fmt::format("the method '{}' is not one that this dtcrit knows; it has {} and {}", text,
                                   method_of_1_1, search_method));
    else if (key == "solver" && (text == "true" || text == "false"))
      into.of_solver = text == "true";
    else if (key == "solver")
      throw InputError("solver is true or false. The command never comes from a file; give it with --solver");
    else if (key == "kind")
      into.kind = text;
    else if (key == "tolerance")
      into.tolerance = parse_positive(text, Quantity::Fraction);
    else if (key == "absolute_tolerance")
      into.absolute_tolerance = parse_positive(text, Quantity::Number);
    else if (key == "minimum")
      into.minimum = number();
    else if (key == "maximum")
      into.maximum = number();
    else if (key == "source")
      into.source = text;
    else if (key == "known_gap")
      into.known_gap = text;
    else if (key == "tier" && (text == "quick" || text == "full"))
      into.is_full_tier = text == "full";
    else if (key == "tier")
      throw InputError(R"(the tier is "quick" or "full")");
    else
      throw InputError(fmt::format(
          "unknown key '{}'{}", key,
          suggestion(key,
                     words("name model settings quantity expected tolerance "
                           "absolute_tolerance minimum maximum source known_gap pinned kind tier method solver"))));
    if (key == "tolerance") into.absolute_tolerance.reset();
    if (key == "tolerance" && into.tolerance >= 1)
      throw InputError(fmt::format(R"(a tolerance of {0} is {0}00%; write "{0}%", or use absolute_tolerance)", text));
  }

  void read_fields(const toml::table& table, SuiteCase& into, bool is_group) const {
    if (table.contains("tolerance") && table.contains("absolute_tolerance"))
      file_.fail(table, "give tolerance or absolute_tolerance, not both");
    for (const auto& entry : table) {
      const std::string key(entry.first.str());
      if (key == "settings")
        read_settings(entry.second, into);
      else if (key != "case" || !is_group)
        file_.located(entry.second, [&] { read_field(key, file_.text_of(entry.second), into); });
    }
  }

  /// TOML counts columns in characters, not bytes.
  [[nodiscard]] std::size_t offset_of(const toml::source_position& position) const {
    const std::string& text = suite_.text;
    std::size_t at = 0;
    for (std::size_t line = 1; line < position.line; ++line) at = text.find('\n', at) + 1;
    for (std::size_t column = 1; column < position.column && at < text.size(); ++column) {
      for (++at; (static_cast<unsigned char>(text[at]) & 0xC0U) == 0x80;) ++at;
    }
    return at;
  }

  [[nodiscard]] SuiteCase::Slot slot_in(const toml::table& table, const std::string& key) const {
    if (const toml::node* own = table.get(key))
      return {offset_of(own->source().begin), offset_of(own->source().end), "", ""};
    const std::size_t start = offset_of(table.source().begin);
    if (table.is_inline()) return {start + 1, start + 1, " " + key + " = ", table.empty() ? " " : ","};
    const std::size_t line_end = std::min(suite_.text.find('\n', start), suite_.text.size());
    return {line_end, line_end, "\n" + key + " = ", ""};
  }

  Suite& suite_;
  TomlFile file_;
  std::filesystem::path folder_;
};

}  // namespace

Settings SuiteCase::parsed_settings() const {
  Settings parsed;
  parsed.model_name = model;
  for (const auto& [key, text] : settings) parsed.set(key, text);
  return parsed;
}

Suite parse_suite(std::string text, const std::filesystem::path& file) {
  Suite suite{file.string(), std::move(text), {}};
  SuiteReader(suite, file.parent_path()).read();
  return suite;
}

Suite read_suite(const std::filesystem::path& file) {
  Suite suite = parse_suite(read_text(file), file);
  for (const SuiteCase& entry : suite.cases) {
    if (std::error_code ignored;
        !entry.model.empty() && !needs_no_file(entry.model) && !std::filesystem::exists(entry.model, ignored)) {
      throw InputError(entry.where, fmt::format("there is no model {} (paths are relative to the suite)", entry.model));
    }
  }
  return suite;
}

Suite published_suite() { return parse_suite(std::string(embedded_text("published.toml")), "published.toml"); }

Suite paper_suite() { return parse_suite(std::string(embedded_text("paper.toml")), "paper.toml"); }

}  // namespace dtcrit
