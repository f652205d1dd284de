#pragma once

#include "lib/space/space.hpp"

namespace dtcrit {

/// A profile of height 1 on (-1, 1). Bump is the paper's exp(1 - 1 / (1 - s^2)); Cosine is (1 + cos(pi s)) / 2.
enum class Shape { Pulse, Bump, Cosine };

/// Where a tissue is stimulated: a box, or a ball whose radius is reach[0].
struct Region {
  bool is_ball = true;
  Point centre{};
  Point reach{};
  Shape profile = Shape::Pulse;

  [[nodiscard]] double weight(const Point& point) const;
  [[nodiscard]] double distance_outside(const Point& point) const;
};

struct Stimulus {
  /// File is the model's own stimulus, as its equations use it. Applied is added to dV/dt alone.
  enum class Source { None, File, Applied };

  Source source = Source::None;
  double amplitude = 0;  ///< in mV/ms
  double start = 0.5;
  double duration = 2;
  Shape shape = Shape::Bump;
  Region region{};

  [[nodiscard]] double applied(double time) const;
  /// The integral of applied(), in mV.
  [[nodiscard]] double charge() const;
  /// The region's weight at each node. A single cell gets the whole stimulus.
  [[nodiscard]] std::vector<double> weights(const Space& space) const;
};

}  // namespace dtcrit
