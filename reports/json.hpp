#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace dtcrit {

/// A JSON value under construction. It keeps the JSON library's large header out of the reports.
class Json {
 public:
  using Members = std::vector<std::pair<std::string, Json>>;
  using Items = std::vector<Json>;

  Json() = default;
  Json(bool value) : value_(value) {}
  Json(double value) : value_(value) {}
  Json(std::integral auto value) : value_(static_cast<long long>(value)) {}
  Json(std::string value) : value_(std::move(value)) {}
  Json(std::string_view value) : value_(std::string(value)) {}
  Json(const char* value) : value_(std::string(value)) {}
  Json(Items items) : value_(std::move(items)) {}
  template <class T>
  Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}

  static Json object(Members members);
  template <class Range, class Convert>
  static Json array(const Range& range, Convert convert) {
    Items items;
    items.reserve(std::size(range));
    for (const auto& item : range) items.emplace_back(convert(item));
    return items;
  }
  template <class Range>
  static Json array(const Range& range) {
    return Items(std::begin(range), std::end(range));
  }

  /// To an object.
  void add(std::string key, Json value) { std::get<Members>(value_).emplace_back(std::move(key), std::move(value)); }
  void add_all(const Json& other);
  /// Numbers that are not finite become null.
  [[nodiscard]] std::string text() const;

 private:
  friend struct JsonWriter;
  std::variant<std::monostate, bool, long long, double, std::string, Items, Members> value_;
};

}  // namespace dtcrit
