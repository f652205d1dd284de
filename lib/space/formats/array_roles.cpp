#include "lib/space/formats/array_roles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dtcrit/errors.hpp"
#include "lib/support/text.hpp"

namespace dtcrit {

namespace {

struct RoleFacts {
  std::string_view holds, option;
  std::size_t components;
  std::string_view usual_names;  ///< in lower case, without punctuation or a final s, and with "fibre" for "fiber"
};

constexpr auto role_facts = std::to_array<RoleFacts>({
    {"tags", "--tag-array", 1,
     "tag elemtag elementtag celltag region regionid modelregionid regiontag material materialid label celllabel "
     "gmshphysical physical domain domainid subdomain marker cellmarker cellentityid"},
    {"fibres", "--fibre-array", 3,
     "f f0 fib fibre fibdir fibredir fibredirection fibreorientation fibrevector fibrelong"},
    {"sheets", "--sheet-array", 3, "s s0 sheet sheetdir sheetdirection sheetorientation sheetvector"},
});

std::string spelt_plainly(const std::string& name) {
  std::string plain = replace_all(lower_case(name), "fiber", "fibre");
  std::erase_if(plain, [](unsigned char c) { return std::isalnum(c) == 0; });
  if (plain.size() > 1 && plain.ends_with('s')) plain.pop_back();
  return plain;
}

std::string listed(std::vector<std::string> names) {
  constexpr std::size_t most = 8;
  const bool is_cut = names.size() > most;
  if (is_cut) names.resize(most);
  for (std::string& name : names) name = "'" + name.substr(0, 40) + "'";
  return join(names, ", ") + (is_cut ? " and more" : "");
}

}  // namespace

ArrayRole ArrayRoles::assign(const std::string& name, std::size_t components, bool is_at_nodes) {
  all_.push_back(name);
  const bool is_named = std::ranges::count(named_, name) > 0 && !name.empty();
  for (std::size_t role = 0; role < role_facts.size(); ++role) {
    const RoleFacts& facts = role_facts[role];
    const bool matches =
        is_named ? named_[role] == name
                 : named_[role].empty() && std::ranges::count(words(facts.usual_names), spelt_plainly(name)) > 0;
    if (!matches || taken_[role] || components != facts.components || (components == 1 && is_at_nodes)) continue;
    taken_[role] = {name, is_at_nodes};
    return static_cast<ArrayRole>(role);
  }
  const bool is_normal = std::ranges::count(words("n0 normal sheetnormal"), spelt_plainly(name)) > 0;
  if (components == 3 && !is_normal) unused_vectors_.push_back(name);
  if (components == 1 && !is_at_nodes) unused_scalars_.push_back(name);
  return ArrayRole::Other;
}

void ArrayRoles::report(Mesh& mesh) const {
  std::vector<std::string> used;
  for (std::size_t role = 0; role < role_facts.size(); ++role) {
    const RoleFacts& facts = role_facts[role];
    if (taken_[role])
      used.push_back(fmt::format("the {} are the array {}{}", facts.holds, listed({taken_[role]->first}),
                                 taken_[role]->second ? ", averaged over each element's nodes" : ""));
    else if (std::ranges::count(all_, named_[role]) > 0 && !named_[role].empty())
      throw InputError({file_}, fmt::format("{}: the array '{}' must have {}", facts.option, named_[role],
                                            facts.components == 1 ? "one value for each element" : "three components"));
    else if (!named_[role].empty() && named_[role] != "none")
      throw InputError({file_}, fmt::format("{}: there is no array '{}'{}", facts.option, named_[role],
                                            all_.empty() ? "" : "; there are " + listed(all_)));
  }
  if (!used.empty()) mesh.assumptions.push_back(fmt::format("in {}, {}", file_, join(used, "; ")));
  if (!unused_scalars_.empty())
    mesh.assumptions.push_back(fmt::format("in {}, no use is made of {}; --tag-array names the array of the tags",
                                           file_, listed(unused_scalars_)));
  if (!unused_vectors_.empty())
    mesh.warnings.push_back(fmt::format(
        "{}: the vector field {} is not used; --fibre-array and --sheet-array name the arrays of directions", file_,
        listed(unused_vectors_)));
}

int whole_tag(double value, std::size_t element, const std::string& file) {
  if (!(std::abs(value) < 2e9) || value != std::floor(value))
    throw InputError(
        {file},
        fmt::format("the tag of element {} is {:g}, which is no whole number; --tag-array names another array, or none",
                    element, value));
  return static_cast<int>(value);
}

}  // namespace dtcrit
