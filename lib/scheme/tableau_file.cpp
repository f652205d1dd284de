#include <fmt/format.h>

#include "lib/model/infix/expression.hpp"
#include "lib/scheme/multistep.hpp"
#include "lib/scheme/tableau.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "lib/support/toml_file.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t most_stages = 64;
constexpr std::size_t most_multistep_steps = 12;
constexpr int highest_multistep_order = 6;
constexpr int highest_explicit_order = 8;
constexpr int highest_imex_order = 5;

class TableauReader {
 public:
  TableauReader(const std::string& text, const std::string& file) : file_(text, file, "a tableau", 1) {}

  /// The scheme, and whether its true order is higher.
  std::pair<Scheme, bool> run() {
    const toml::table& root = file_.root();
    file_.allow_only(root, root.contains("multistep") ? "format name order description multistep"
                                                      : "format name order description explicit implicit multistep");
    const std::string name(trim(single_line(file_.text_of(required(root, "name")))));
    if (name.empty()) file_.fail(required(root, "name"), "the name is empty");
    if (root.contains("multistep")) {
      const Multistep multistep = read_multistep(name);
      return {multistep_scheme(multistep), !unmet_multistep_condition(multistep, multistep.order + 1)};
    }
    const Tableau tableau = read_runge_kutta(name);
    return {runge_kutta(tableau), !first_unmet_condition(tableau, tableau.order + 1)};
  }

 private:
  static constexpr const char* advice_on_digits = R"(Write coefficients to ten digits, or as formulas such as "1/3")";

  [[nodiscard]] const toml::node& stated_order() const { return required(file_.root(), "order"); }

  [[nodiscard]] int order_up_to(int highest) const {
    const int order = stated_order().value<int>().value_or(0);
    if (order < 1 || order > highest)
      file_.fail(stated_order(), fmt::format("the order must be a whole number from 1 to {}", highest));
    return order;
  }

  Tableau read_runge_kutta(const std::string& name) {
    Tableau tableau{name, 0, read_table("explicit")};
    if (file_.root().contains("implicit")) tableau.implicit_part = read_table("implicit");
    tableau.order = order_up_to(tableau.implicit_part ? highest_imex_order : highest_explicit_order);
    if (const auto unmet = first_unmet_condition(tableau, tableau.order)) {
      file_.fail(stated_order(),
                 fmt::format("the tableau is not of order {}: a condition of order {}, {}, gives {:.9g}{}. {}",
                             tableau.order, unmet->order, unmet->formula, unmet->value,
                             tableau.implicit_part ? " (a prime marks the implicit table)" : "", advice_on_digits));
    }
    return tableau;
  }

  [[nodiscard]] Multistep read_multistep(const std::string& name) const {
    const toml::node& node = required(file_.root(), "multistep");
    if (!node.is_table())
      file_.fail(node, "write [multistep] as a heading, with alpha, explicit and implicit below it");
    const toml::table& table = *node.as_table();
    file_.allow_only(table, "alpha explicit implicit");
    const toml::node& first = required(table, "alpha");
    const std::vector<double> alpha = numbers(first, "alpha");
    if (alpha.size() < 2 || alpha.size() > most_multistep_steps + 1 || alpha[0] == 0)
      file_.fail(first, fmt::format("alpha must have from 2 to {} numbers, and the first cannot be 0",
                                    most_multistep_steps + 1));
    const auto weights = [&](const char* key) {
      std::vector<double> own = numbers(required(table, key), key);
      if (own.size() != alpha.size())
        file_.fail(required(table, key),
                   fmt::format("{} has {} numbers, and alpha has {}", key, own.size(), alpha.size()));
      return own;
    };
    Multistep multistep{name, order_up_to(highest_multistep_order), alpha, weights("explicit"), weights("implicit")};
    if (multistep.explicit_weights[0] != 0)
      file_.fail(required(table, "explicit"), "explicit must start with 0, as the new state's slope is not known yet");
    if (multistep.implicit_weights[0] / alpha[0] < 0)
      file_.fail(required(table, "implicit"),
                 "implicit and alpha start with opposite signs, which would run diffusion backwards");
    if (const auto unmet = unmet_multistep_condition(multistep, multistep.order))
      file_.fail(stated_order(),
                 fmt::format("the scheme is not of order {}: {}. {}", multistep.order, *unmet, advice_on_digits));
    if (!is_zero_stable(multistep))
      file_.fail(first,
                 "the scheme is not zero-stable: alpha has a root outside the unit circle, or a double one on it");
    return multistep;
  }

  [[nodiscard]] const toml::node& required(const toml::table& table, std::string_view key) const {
    const toml::node* node = table.get(key);
    if (node == nullptr) file_.fail(table, fmt::format("'{}' is missing", key));
    return *node;
  }

  [[nodiscard]] std::vector<double> numbers(const toml::node& list, const std::string& what) const {
    if (!list.is_array()) file_.fail(list, what + " must be a list of numbers");
    std::vector<double> values;
    for (const toml::node& entry : *list.as_array())
      file_.located(entry, [&] { values.push_back(infix::evaluate_constant(file_.text_of(entry))); });
    return values;
  }

  /// A row may leave out the zeros at its end.
  ButcherTable read_table(const std::string& part) {
    const toml::node& node = required(file_.root(), part);
    if (!node.is_table()) file_.fail(node, fmt::format("write [{}] as a heading, with a and b below it", part));
    file_.allow_only(*node.as_table(), "a b");
    const toml::node& rows = required(*node.as_table(), "a");
    const toml::node& weights = required(*node.as_table(), "b");
    ButcherTable table{{}, numbers(weights, "b")};
    const std::size_t stages = table.b.size();
    if (stages == 0 || stages > most_stages)
      file_.fail(weights, fmt::format("b must have from 1 to {} weights", most_stages));
    if (stages != stages_.value_or(stages))
      file_.fail(weights,
                 fmt::format("the implicit table has {} stages, and the explicit one {}; pad the smaller with zeros",
                             stages, *stages_));
    stages_ = stages;
    if (!rows.is_array() || rows.as_array()->size() != stages)
      file_.fail(rows, fmt::format("a must have a row for each of the {} weights in b", stages));
    for (const toml::node& entry : *rows.as_array()) {
      const std::size_t index = table.a.size();
      const std::string name = fmt::format("row {} of {}.a", index + 1, part);
      std::vector<double>& row = table.a.emplace_back(numbers(entry, name));
      if (row.size() > stages)
        file_.fail(entry, fmt::format("{} has {} entries, but there are {} stages", name, row.size(), stages));
      row.resize(stages);
      for (std::size_t column = part == "explicit" ? index : index + 1; column < stages; ++column) {
        if (row[column] != 0)
          file_.fail(
              entry,
              fmt::format("{} has {:g} in column {}, but a stage of that table can use only {}", name, row[column],
                          column + 1, part == "explicit" ? "the stages before it" : "itself and the stages before it"));
      }
      if (row[index] < 0)
        file_.fail(entry, name + " has a negative diagonal entry, which would run diffusion backwards");
    }
    return table;
  }

  TomlFile file_;
  std::optional<std::size_t> stages_;
};

}  // namespace

Scheme parse_tableau(const std::string& text, const std::string& file) {
  auto [scheme, has_higher_order] = TableauReader(text, file).run();
  scheme.definition = text;
  scheme.description += ", from " + file + (has_higher_order ? ", whose true order is higher than it says" : "");
  return scheme;
}

bool is_scheme_file(const std::string& name_or_path) { return lower_case(name_or_path).ends_with(".toml"); }

Scheme read_tableau(const std::string& file) { return parse_tableau(read_text(file), file); }

}  // namespace dtcrit
