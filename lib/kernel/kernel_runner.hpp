#pragma once

#include "lib/kernel/banded_kernel.hpp"

namespace dtcrit {

/// Code for some expressions of a model. Only one of the two is set.
struct CompiledCode {
  const Kernel* plain = nullptr;
  const BandedKernel* banded = nullptr;
};

/// One thread's use of such code, which must outlive it.
class KernelRunner {
 public:
  /// The arguments are as BandedRunner's.
  KernelRunner(const CompiledCode& code, std::span<const double> inputs, std::size_t width) : plain_(code.plain) {
    if (code.banded != nullptr) banded_.emplace(*code.banded, inputs, width);
  }

  void set_inputs(std::span<const double> inputs) {
    if (banded_)
      banded_->prepare(inputs);
    else
      uniforms_.update(*plain_, inputs);
  }

  void run(const Rows& in, const Rows& out) {
    if (banded_)
      banded_->run(in, out);
    else
      plain_->run(in, uniforms_.values(), out);
  }

 private:
  const Kernel* plain_;
  std::optional<BandedRunner> banded_;
  Uniforms uniforms_;
};

}  // namespace dtcrit
