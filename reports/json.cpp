#include "reports/json.hpp"

#include <nlohmann/json.hpp>

namespace dtcrit {

struct JsonWriter {
  using Out = nlohmann::ordered_json;

  Out operator()(const Json& json) const {
    return std::visit([this](const auto& value) { return this->convert(value); }, json.value_);
  }

  static Out convert(std::monostate /*null*/) { return nullptr; }
  template <class Scalar>
  static Out convert(const Scalar& value) {
    return value;
  }
  [[nodiscard]] Out convert(const Json::Items& items) const {
    Out array = Out::array();
    for (const Json& item : items) array.push_back((*this)(item));
    return array;
  }
  [[nodiscard]] Out convert(const Json::Members& members) const {
    Out object = Out::object();
    for (const auto& [key, value] : members) object[key] = (*this)(value);
    return object;
  }
};

Json Json::object(Members members) {
  Json json;
  json.value_ = std::move(members);
  return json;
}

void Json::add_all(const Json& other) {
  for (const auto& [key, value] : std::get<Members>(other.value_)) add(key, value);
}

std::string Json::text() const {
  return JsonWriter()(*this).dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace dtcrit
