#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dtcrit/errors.hpp"

namespace dtcrit::mmt {

struct Token {
  /// Bracketed is the text between [ and ]: a unit or a component's name. Text is what follows a colon.
  enum class Kind { Name, Number, Symbol, Bracketed, Text, End };

  Kind kind = Kind::End;
  std::string text;
  std::size_t line = 0;
};

/// One logical line. It may span several physical ones, by parentheses, backslashes or triple quotes.
struct Statement {
  std::size_t indent = 0;
  std::vector<Token> tokens;  ///< ends with an End token
};

/// Splits the model and protocol sections into statements. The script section is never looked at.
std::vector<Statement> tokenize(std::string_view text, const std::string& file);

/// Reads a statement's tokens from left to right.
class Cursor {
 public:
  Cursor(const Statement& statement, const std::string& file) : tokens_(&statement.tokens), file_(&file) {}

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  const Token& next();
  /// Consumes the next token if it is this symbol or word.
  bool accept(std::string_view text);
  void expect(std::string_view text);
  const Token& expect(Token::Kind kind, std::string_view description);
  void expect_end() { expect(Token::Kind::End, "the end of the line"); }
  [[nodiscard]] Location where() const { return {*file_, peek().line}; }
  [[noreturn]] void fail_expecting(std::string_view description) const;

 private:
  const std::vector<Token>* tokens_;
  const std::string* file_;
  std::size_t position_ = 0;
};

}  // namespace dtcrit::mmt
