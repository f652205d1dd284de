#pragma once

#include <algorithm>

#include "dtcrit/errors.hpp"

namespace dtcrit::infix {

/// gotran is written in Python's syntax, and EasyML in C's.
enum class Dialect { Python, C };

struct Token {
  enum class Kind { Name, Number, Text, Symbol, LineEnd, End };
  Kind kind = Kind::End;
  std::string text;
  std::size_t line = 0;
};

/// A file's tokens, read from left to right. Only Python has line ends, and none within brackets.
class Tokens {
 public:
  Tokens(std::string_view text, std::string file, Dialect dialect);

  [[nodiscard]] Dialect dialect() const { return dialect_; }
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
  }
  const Token& next() { return tokens_[std::min(position_++, tokens_.size() - 1)]; }
  /// Whether the token so far ahead is this symbol or word.
  [[nodiscard]] bool is(std::string_view text, std::size_t ahead = 0) const {
    return peek(ahead).kind != Token::Kind::Text && peek(ahead).text == text;
  }
  bool accept(std::string_view text);
  void expect(std::string_view text);
  const Token& expect(Token::Kind kind, std::string_view description);
  /// After an opening parenthesis: skips past the one that closes it, and returns the text in between.
  std::string skip_arguments();

  [[nodiscard]] Location where() const { return {file_, peek().line}; }
  [[noreturn]] void fail_expecting(std::string_view description) const;

 private:
  std::string file_;
  Dialect dialect_;
  std::vector<Token> tokens_;
  std::size_t position_ = 0;
};

}  // namespace dtcrit::infix
