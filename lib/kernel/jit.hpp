#pragma once

#include <memory>
#include <string>

namespace dtcrit {

/// Machine code for this processor, compiled from LLVM's textual IR. The only file that touches LLVM.
class MachineCode {
 public:
  MachineCode(const std::string& ir, const char* function);

  [[nodiscard]] void* entry() const { return entry_; }

  /// How many doubles fill the widest vector register: 8 with AVX-512, 4 with AVX, 2 with SSE2 or NEON.
  static std::size_t vector_width();
  /// Whether the divider is slow beside the multipliers, as with Intel's AVX-512.
  static bool divides_slowly();

 private:
  std::shared_ptr<void> session_;
  void* entry_ = nullptr;
};

}  // namespace dtcrit
