#include "lib/kernel/rows.hpp"

namespace dtcrit {

void add_scaled(const Rows& out, double factor, const Rows& in) {
  assign(
      out, [factor](double y, double x) { return y + factor * x; }, out, in);
}

}  // namespace dtcrit
