#pragma once

#include <memory>
#include <vector>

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
  /// If set, only nodes at these places are stimulated, and the box merely encloses them. Sorted.
  std::shared_ptr<const std::vector<Point>> listed{};

  static Region box(const Point& corner, const Point& opposite);
  static Region of_nodes(std::vector<Point> positions);
  bool operator==(const Region& other) const;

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
  std::size_t beats = 1;
  double period = 0;  ///< from one onset of the train to the next
  /// Further applied stimuli, such as a premature one or a second electrode. They have none of their own.
  std::vector<Stimulus> others{};

  /// The height of this train at a time, without the others.
  [[nodiscard]] double applied(double time) const;
  /// The integral of one pulse, in mV.
  [[nodiscard]] double charge() const;
  /// When each pulse of this train begins.
  [[nodiscard]] std::vector<double> onsets() const;
  /// This train and the others, each on its own.
  [[nodiscard]] std::vector<Stimulus> trains() const;
  [[nodiscard]] Stimulus first_pulse() const;
  /// Of any train.
  [[nodiscard]] double last_onset() const;
  /// The region's weight at each node. A single cell gets the whole stimulus.
  [[nodiscard]] std::vector<double> weights(const Space& space) const;
};

}  // namespace dtcrit
