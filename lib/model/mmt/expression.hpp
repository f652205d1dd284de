#pragma once

#include <functional>
#include <string>

#include "lib/model/graph.hpp"
#include "lib/model/mmt/lexer.hpp"

namespace dtcrit::mmt {

/// What the names in an expression stand for. Each throws InputError for a name that it does not know.
struct Names {
  std::function<Expr(const Token& name)> value;
  std::function<Expr(const Token& name)> rate;
  std::function<Expr(const Token& name, const std::vector<Expr>& arguments, std::size_t depth)> call;
};

/// Reads one expression, and leaves the cursor after it. `depth` counts the nesting around it.
Expr parse_expression(Cursor& cursor, Graph& graph, const Names& names, std::size_t depth = 0);

}  // namespace dtcrit::mmt
