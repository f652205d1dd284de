#include "lib/kernel/jit.hpp"

#include <llvm-c/Core.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <llvm/Config/llvm-config.h>

#include <bit>
#include <stdexcept>

namespace dtcrit {
namespace {

std::string take(char* message) {
  std::string text = message == nullptr ? "" : message;
  LLVMDisposeMessage(message);
  return text;
}

void check(LLVMErrorRef error) {
  if (error == nullptr) return;
  char* message = LLVMGetErrorMessage(error);
  const std::string text = message;
  LLVMDisposeErrorMessage(message);
  throw std::logic_error("LLVM: " + text);
}

/// The same context, as the parser and as the JIT take it.
struct Context {
#if LLVM_VERSION_MAJOR >= 21
  LLVMContextRef plain = LLVMContextCreate();
  LLVMOrcThreadSafeContextRef owner = LLVMOrcCreateNewThreadSafeContextFromLLVMContext(plain);
#else
  LLVMOrcThreadSafeContextRef owner = LLVMOrcCreateNewThreadSafeContext();
  LLVMContextRef plain = LLVMOrcThreadSafeContextGetContext(owner);
#endif

  Context() = default;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { LLVMOrcDisposeThreadSafeContext(owner); }
};

bool host_has(const std::string& feature) {
  static const std::string features = take(LLVMGetHostCPUFeatures()) + ",";
  return features.find("+" + feature + ",") != std::string::npos;
}

}  // namespace

MachineCode::MachineCode(const std::string& ir, const char* function) {
  static const bool has_target = LLVMInitializeNativeTarget() == 0 && LLVMInitializeNativeAsmPrinter() == 0;
  if (!has_target) throw std::logic_error("LLVM cannot generate code for this processor");

  const Context context;
  LLVMModuleRef module = nullptr;
  char* message = nullptr;
  if (LLVMParseIRInContext(context.plain, LLVMCreateMemoryBufferWithMemoryRangeCopy(ir.data(), ir.size(), "kernel"),
                           &module, &message) != 0) {
    throw std::logic_error("LLVM: " + take(message));
  }

  LLVMOrcLLJITRef jit = nullptr;
  check(LLVMOrcCreateLLJIT(&jit, nullptr));
  session_.reset(jit, [](LLVMOrcLLJITRef owned) { LLVMConsumeError(LLVMOrcDisposeLLJIT(owned)); });
  // On processors without vector rounding, floor becomes a call into the C library.
  LLVMOrcDefinitionGeneratorRef process_symbols = nullptr;
  check(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(&process_symbols, LLVMOrcLLJITGetGlobalPrefix(jit),
                                                             nullptr, nullptr));
  LLVMOrcJITDylibAddGenerator(LLVMOrcLLJITGetMainJITDylib(jit), process_symbols);
  check(LLVMOrcLLJITAddLLVMIRModule(jit, LLVMOrcLLJITGetMainJITDylib(jit),
                                    LLVMOrcCreateNewThreadSafeModule(module, context.owner)));
  LLVMOrcExecutorAddress address = 0;
  check(LLVMOrcLLJITLookup(jit, &address, function));
  entry_ = std::bit_cast<void*>(address);
}

std::size_t MachineCode::vector_width() { return host_has("avx512f") ? 8 : host_has("avx") ? 4 : 2; }

// Only AMD's processors have SSE4a.
bool MachineCode::divides_slowly() { return host_has("avx512f") && !host_has("sse4a"); }

}  // namespace dtcrit
