#pragma once

#include "lib/model/graph.hpp"
#include "lib/model/infix/tokens.hpp"

namespace dtcrit::infix {

/// The value of text such as "1 - sqrt(2) / 2". Throws InputError unless it is a finite number.
double evaluate_constant(std::string_view text);

/// Reads one expression, and leaves the tokens after it. `value_of` gives what a name stands for.
Expr parse_expression(Tokens& tokens, Graph& graph, const std::function<Expr(const Token&)>& value_of);

}  // namespace dtcrit::infix
