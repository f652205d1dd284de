#include "lib/model/mmt/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/support/text.hpp"

namespace dtcrit::mmt {
namespace {

using Kind = Token::Kind;

constexpr std::string_view triple_quotes = R"(""")";

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

class Lexer {
 public:
  Lexer(std::string_view text, const std::string& file) : rest_(text), file_(file) {}

  std::vector<Statement> run() {
    std::vector<Statement> statements;
    while (!rest_.empty()) {
      Statement statement = read_statement();
      if (statement.tokens.size() == 1) continue;
      if (statement.tokens[0].kind == Kind::Bracketed && statement.tokens[0].text == "[script]") break;
      statements.push_back(std::move(statement));
    }
    return statements;
  }

 private:
  [[nodiscard]] char at(std::size_t offset) const { return offset < rest_.size() ? rest_[offset] : '\n'; }
  [[nodiscard]] std::string_view rest_of_line() const { return rest_.substr(0, rest_.find('\n')); }

  [[nodiscard]] std::string_view code_of_line() const {
    return trim(rest_of_line().substr(0, rest_of_line().find('#')));
  }

  std::string take(std::size_t length) {
    std::string taken(rest_.substr(0, length));
    rest_.remove_prefix(taken.size());
    line_ += static_cast<std::size_t>(std::count(taken.begin(), taken.end(), '\n'));
    return taken;
  }

  Statement read_statement() {
    Statement statement;
    for (; at(0) == ' ' || at(0) == '\t'; take(1)) statement.indent += at(0) == ' ' ? 1 : 8 - statement.indent % 8;
    std::vector<std::size_t> open_lines;
    while (!rest_.empty() && (at(0) != '\n' || !open_lines.empty())) {
      if (at(0) == '#') {
        take(rest_of_line().size());
      } else if (statement.tokens.empty() && rest_.starts_with(triple_quotes)) {
        read_triple_quoted();  // standing alone, it is a comment
      } else if (at(0) == '\\' && code_of_line() == "\\") {
        do take(rest_of_line().size() + 1);
        while (trim(rest_of_line()).starts_with('#'));
      } else if (trim(rest_.substr(0, 1)).empty()) {
        take(1);
      } else {
        if (at(0) == '(') open_lines.push_back(line_);
        if (at(0) == ')' && !open_lines.empty()) open_lines.pop_back();
        statement.tokens.push_back(read_token());
      }
    }
    if (!open_lines.empty()) throw InputError({file_, open_lines.back()}, "this '(' is never closed");
    statement.tokens.push_back({Kind::End, "", line_});
    take(1);
    return statement;
  }

  Token read_token() {
    const std::size_t line = line_;
    if (is_letter(at(0))) {
      std::size_t length = 1;
      while (is_letter(at(length)) || is_digit(at(length)) || (at(length) == '.' && is_letter(at(length + 1))))
        ++length;
      return {Kind::Name, take(length), line};
    }
    if (is_digit(at(0)) || (at(0) == '.' && is_digit(at(1)))) return {Kind::Number, take(number_length()), line};
    if (at(0) == '[') return {Kind::Bracketed, read_bracketed(), line};
    if (at(0) == ':') return {Kind::Text, read_meta_text(), line};
    for (const std::string_view symbol :
         {"==", "!=", "<=", ">=", "//", "**", "+", "-", "*", "/", "%", "^", "<", ">", "=", "(", ")", ","}) {
      if (rest_.starts_with(symbol)) return {Kind::Symbol, take(symbol.size()), line};
    }
    std::size_t length = 1;
    while ((static_cast<unsigned char>(at(length)) & 0xC0U) == 0x80) ++length;
    throw InputError({file_, line}, fmt::format("unexpected character '{}'", single_line(rest_.substr(0, length))));
  }

  [[nodiscard]] std::size_t number_length() const {
    std::size_t length = 0;
    while (is_digit(at(length)) || at(length) == '.') ++length;
    if (at(length) != 'e' && at(length) != 'E') return length;
    std::size_t end = length + (at(length + 1) == '+' || at(length + 1) == '-' ? 2 : 1);
    if (!is_digit(at(end))) return length;
    while (is_digit(at(end))) ++end;
    return end;
  }

  std::string read_bracketed() {
    const std::size_t end = rest_of_line().find(at(1) == '[' ? "]]" : "]");
    if (end == std::string_view::npos) throw InputError({file_, line_}, "this '[' is never closed");
    const std::string whole = take(end + (at(1) == '[' ? 2 : 1));
    return std::string(trim(std::string_view(whole).substr(1, whole.size() - 2)));
  }

  std::string read_triple_quoted() {
    const std::size_t start = rest_.find(triple_quotes) + triple_quotes.size();
    const std::size_t end = rest_.find(triple_quotes, start);
    if (end == std::string_view::npos) throw InputError({file_, line_}, "these triple quotes are never closed");
    return std::string(trim(take(end + triple_quotes.size()).substr(start, end - start)));
  }

  std::string read_meta_text() {
    take(1);
    // A namespaced property (group:name: text) has further names before its text.
    for (std::size_t length = 0; is_letter(at(length)) || is_digit(at(length));) {
      if (at(++length) != ':') continue;
      take(length + 1);
      length = 0;
    }
    if (trim(rest_of_line()).starts_with(triple_quotes)) return read_triple_quoted();
    std::string text;
    for (bool goes_on = true; goes_on;) {
      const std::string_view code = code_of_line();
      goes_on = code.ends_with('\\');
      text += code.substr(0, code.size() - (goes_on ? 1 : 0));
      take(rest_of_line().size() + (goes_on ? 1 : 0));
    }
    return std::string(trim(text));
  }

  std::string_view rest_;
  const std::string& file_;
  std::size_t line_ = 1;
};

}  // namespace

std::vector<Statement> tokenize(std::string_view text, const std::string& file) { return Lexer(text, file).run(); }

const Token& Cursor::peek(std::size_t ahead) const {
  return (*tokens_)[std::min(position_ + ahead, tokens_->size() - 1)];
}

const Token& Cursor::next() {
  const Token& token = peek();
  ++position_;
  return token;
}

bool Cursor::accept(std::string_view text) {
  if ((peek().kind != Kind::Symbol && peek().kind != Kind::Name) || peek().text != text) return false;
  next();
  return true;
}

void Cursor::expect(std::string_view text) {
  if (!accept(text)) fail_expecting(fmt::format("'{}'", text));
}

const Token& Cursor::expect(Kind kind, std::string_view description) {
  if (peek().kind != kind) fail_expecting(description);
  return next();
}

void Cursor::fail_expecting(std::string_view description) const {
  const std::string found = peek().kind == Kind::End    ? "the end of the line"
                            : peek().kind == Kind::Text ? "':'"
                                                        : "'" + peek().text + "'";
  throw InputError(where(), fmt::format("expected {}, but found {}", description, found));
}

}  // namespace dtcrit::mmt
