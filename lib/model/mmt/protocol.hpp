#pragma once

#include <span>

#include "lib/model/graph.hpp"
#include "lib/model/mmt/lexer.hpp"

namespace dtcrit::mmt {

/// The pacing level that the lines of a [[protocol]] section describe, as an expression of time.
Expr parse_protocol(std::span<const Statement> lines, const std::string& file, Expr time);

}  // namespace dtcrit::mmt
