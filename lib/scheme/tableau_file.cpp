#include <fmt/core.h>

#include "lib/model/infix/expression.hpp"
#include "lib/scheme/tableau.hpp"
#include "lib/support/files.hpp"
#include "lib/support/text.hpp"
#include "lib/support/toml_file.hpp"

namespace dtcrit {

namespace {

constexpr std::size_t most_stages = 16;
constexpr int highest_explicit_order = 8;
constexpr int highest_imex_order = 5;

class TableauReader {
 public:
  TableauReader(const std::string& text, const std::string& file) : file_(text, file, "a tableau", 1) {}

  Tableau run() {
    const toml::table& root = file_.root();
    file_.allow_only(root, "format name order description explicit implicit");
    Tableau tableau{std::string(trim(single_line(file_.text_of(required(root, "name"))))), 0, read_table("explicit")};
    if (tableau.name.empty()) file_.fail(required(root, "name"), "the name is empty");
    if (root.contains("implicit")) tableau.implicit_part = read_table("implicit");
    const toml::node& order = required(root, "order");
    const int highest = tableau.implicit_part ? highest_imex_order : highest_explicit_order;
    tableau.order = order.value<int>().value_or(0);
    if (tableau.order < 1 || tableau.order > highest)
      file_.fail(order, fmt::format("the order must be a whole number from 1 to {}", highest));
    if (const auto unmet = first_unmet_condition(tableau, tableau.order)) {
      file_.fail(order, fmt::format("the tableau is not of order {}: a condition of order {}, {}, gives {:.9g}{}. "
                                    "Write coefficients to ten digits, or as formulas such as \"1/3\"",
                                    tableau.order, unmet->order, unmet->formula, unmet->value,
                                    tableau.implicit_part ? " (a prime marks the implicit table)" : ""));
    }
    return tableau;
  }

 private:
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
  const Tableau tableau = TableauReader(text, file).run();
  Scheme scheme = runge_kutta(tableau);
  scheme.definition = text;
  scheme.description += ", from " + file;
  if (!first_unmet_condition(tableau, tableau.order + 1))
    scheme.description += ", whose true order is higher than it says";
  return scheme;
}

Scheme read_tableau(const std::string& file) { return parse_tableau(read_text(file), file); }

}  // namespace dtcrit
