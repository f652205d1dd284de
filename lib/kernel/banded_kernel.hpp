#pragma once

#include <memory>

#include "lib/kernel/band_table.hpp"
#include "lib/model/model.hpp"

namespace dtcrit {

/// A model's kernel in two parts, so that a BandTable can supply its functions of the potential.
struct BandedKernel {
  Kernel functions;
  Kernel rest;
  std::size_t function_count;
  std::size_t branch_count;
  std::size_t potential;
  std::shared_ptr<IdleTables> idle_tables = std::make_shared<IdleTables>();

  /// Null if the functions are too cheap or too rough for that to pay. `graph` is the model's, or a copy that has
  /// grown.
  static std::unique_ptr<BandedKernel> of(Graph& graph, const Model& model, std::span<const NodeId> outputs);
};

/// One thread's use of such a kernel, which must outlive it.
class BandedRunner {
 public:
  /// Only time and the stimulus may later differ from `inputs`, whose states are those that the tissue starts from.
  /// Rows may have up to `width` nodes.
  BandedRunner(const BandedKernel& kernel, std::span<const double> inputs, std::size_t width);

  /// These are as Kernel's.
  void prepare(std::span<const double> inputs);
  void run(const Rows& in, const Rows& out);

  [[nodiscard]] const BandTable& table() const { return *table_; }

 private:
  struct GiveBack {
    std::shared_ptr<IdleTables> idle_tables;

    void operator()(BandTable* table) const { idle_tables->keep(std::unique_ptr<BandTable>(table)); }
  };

  const BandedKernel& kernel_;
  std::unique_ptr<BandTable, GiveBack> table_;
  Field values_;
  std::vector<double> inputs_;
  Uniforms uniforms_;
};

}  // namespace dtcrit
