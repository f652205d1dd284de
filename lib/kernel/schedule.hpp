#pragma once

#include <string>
#include <string_view>

namespace dtcrit {

/// Reorders the lines of LLVM IR that VectorIr wrote, so that independent chains of arithmetic alternate. A processor
/// looks only some dozens of instructions ahead, and would otherwise wait on each chain in turn.
/// Between two branches, no load may depend on a store, and what a store overwrites must feed that store.
std::string interleave_chains(std::string_view ir);

}  // namespace dtcrit
