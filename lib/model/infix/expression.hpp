#pragma once

#include "lib/model/graph.hpp"
#include "lib/model/infix/tokens.hpp"

namespace dtcrit::infix {

/// Reads one expression, and leaves the tokens after it. `value_of` gives what a name stands for.
Expr parse_expression(Tokens& tokens, Graph& graph, const std::function<Expr(const Token&)>& value_of);

}  // namespace dtcrit::infix
