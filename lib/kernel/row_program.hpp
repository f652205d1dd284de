#pragma once

#include <cstdint>
#include <vector>

#include "lib/kernel/rows.hpp"

namespace dtcrit {

/// The operations of an elimination on whole rows, recorded once and then run on all nodes together.
/// Each changes a row of the targets, and `factor` numbers a row of the factors.
class RowProgram {
 public:
  /// target -= factor * source, where the source is another of the targets
  void subtract_product(std::size_t target, std::size_t factor, std::size_t source);
  /// target *= factor
  void multiply(std::size_t target, std::size_t factor);
  /// target = 1 / (1 + target)
  void invert_one_plus(std::size_t target);

  /// The two may be the same rows. If both are padded, the padding is worked on too.
  void run(const Rows& targets, const Rows& factors) const;

  enum class Kind : std::uint8_t { SubtractProduct, Multiply, InvertOnePlus };
  struct Operation {
    Kind kind;
    std::uint32_t target, factor, source;
  };

 private:
  void add(Kind kind, std::size_t target, std::size_t factor, std::size_t source);

  std::vector<Operation> operations_;
};

}  // namespace dtcrit
