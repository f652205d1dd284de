#include "lib/model/infix/tokens.hpp"

#include <fmt/format.h>

#include "lib/support/text.hpp"

namespace dtcrit::infix {

namespace {

using Kind = Token::Kind;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

class Lexer {
 public:
  Lexer(std::string_view text, const std::string& file, Dialect dialect)
      : rest_(text), file_(file), is_python_(dialect == Dialect::Python) {}

  std::vector<Token> run() {
    std::vector<Token> tokens;
    int depth = 0;
    while (!rest_.empty()) {
      if (skip_blank(depth)) continue;
      const Token& token = tokens.emplace_back(read_token());
      if (token.kind == Kind::Symbol)
        depth += token.text == "(" || token.text == "[" ? 1 : token.text == ")" || token.text == "]" ? -1 : 0;
    }
    tokens.push_back({Kind::End, "", line_});
    return tokens;
  }

 private:
  [[nodiscard]] char at(std::size_t offset) const { return offset < rest_.size() ? rest_[offset] : '\n'; }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    line_ += static_cast<std::size_t>(std::ranges::count(taken, '\n'));
    return taken;
  }

  std::string_view take_enclosed(std::string_view opening, std::string_view closing) {
    const std::size_t end = rest_.find(closing, opening.size());
    if (end == std::string_view::npos)
      throw InputError({file_, line_}, fmt::format("this {} is never closed", opening));
    return take(end + closing.size()).substr(opening.size(), end - opening.size());
  }

  bool skip_blank(int depth) {
    if (at(0) == '#' || (!is_python_ && rest_.starts_with("//")))
      take(rest_.find('\n'));
    else if (!is_python_ && rest_.starts_with("/*"))
      take_enclosed("/*", "*/");
    else if (at(0) == '\\' && trim(rest_.substr(1, rest_.find('\n'))).empty())
      take(std::min(rest_.find('\n'), rest_.size()) + 1);
    else if (trim(rest_.substr(0, 1)).empty() && (at(0) != '\n' || depth > 0 || !is_python_))
      take(1);
    else
      return false;
    return true;
  }

  [[nodiscard]] std::size_t number_length() const {
    std::size_t length = 0;
    while (is_digit(at(length)) || at(length) == '.') ++length;
    const std::size_t exponent = length + (at(length + 1) == '+' || at(length + 1) == '-' ? 2 : 1);
    if ((at(length) != 'e' && at(length) != 'E') || !is_digit(at(exponent))) return length;
    for (length = exponent; is_digit(at(length));) ++length;
    return length;
  }

  Token read_token() {
    const std::size_t line = line_;
    const auto token = [line](Kind kind, std::string_view text) { return Token{kind, std::string(text), line}; };
    if (at(0) == '\n') return token(Kind::LineEnd, take(1));
    if (is_digit(at(0)) || (at(0) == '.' && is_digit(at(1)))) return token(Kind::Number, take(number_length()));
    std::size_t length = 0;
    while (is_letter(at(length)) || is_digit(at(length))) ++length;
    if (length > 0) return token(Kind::Name, take(length));
    for (const std::string_view quote : {R"(""")", "\"", "'"}) {
      if (rest_.starts_with(quote)) return token(Kind::Text, take_enclosed(quote, quote));
    }
    for (const std::string_view symbol : {"**", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/="}) {
      if (rest_.starts_with(symbol)) return token(Kind::Symbol, take(2));
    }
    if (std::string_view("+-*/%^<>=()[]{},;:?.!").find(at(0)) != std::string_view::npos)
      return token(Kind::Symbol, take(1));
    for (length = 1; (static_cast<unsigned char>(at(length)) & 0xC0U) == 0x80;) ++length;
    throw InputError({file_, line}, fmt::format("unexpected character '{}'", single_line(rest_.substr(0, length))));
  }

  std::string_view rest_;
  const std::string& file_;
  bool is_python_;
  std::size_t line_ = 1;
};

}  // namespace

Tokens::Tokens(std::string_view text, std::string file, Dialect dialect)
    : file_(std::move(file)), dialect_(dialect), tokens_(Lexer(text, file_, dialect).run()) {}

bool Tokens::accept(std::string_view text) {
  const bool is_next = is(text);
  if (is_next) next();
  return is_next;
}

void Tokens::expect(std::string_view text) {
  if (!accept(text)) fail_expecting(fmt::format("'{}'", text));
}

const Token& Tokens::expect(Kind kind, std::string_view description) {
  if (peek().kind != kind) fail_expecting(description);
  return next();
}

std::string Tokens::skip_arguments() {
  std::string text;
  for (int depth = 1; true; text += next().text) {
    if (peek().kind == Kind::End) fail_expecting("')'");
    depth += is("(") ? 1 : is(")") ? -1 : 0;
    if (depth == 0) break;
  }
  next();
  return text;
}

void Tokens::fail_expecting(std::string_view description) const {
  const std::string found = peek().kind == Kind::End       ? "the end of the file"
                            : peek().kind == Kind::LineEnd ? "the end of the line"
                                                           : "'" + peek().text.substr(0, 40) + "'";
  throw InputError(where(), fmt::format("expected {}, but found {}", description, found));
}

}  // namespace dtcrit::infix
