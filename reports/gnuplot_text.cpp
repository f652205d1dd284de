#include "reports/gnuplot_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/support/text.hpp"

namespace dtcrit {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

std::size_t characters_in(const std::string& text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

/// From TeX to gnuplot's enhanced text, which has the same ^{} and _{}.
std::string enhanced_text(std::string tex, bool with_italics) {
  for (const auto& [command, sign] : {std::pair{"\\lambda", "λ"},
                                      {"\\Delta ", "Δ"},
                                      {"\\omega", "ω"},
                                      {"\\rho", "ρ"},
                                      {"\\mu", "μ"},
                                      {"\\,", " "},
                                      {"\\leq", "≤"}})
    tex = replace_all(tex, command, sign);
  constexpr std::string_view upright = "\\mathrm{";
  std::string text;
  bool is_formula = false;
  for (std::size_t k = 0; k < tex.size(); ++k) {
    if (tex[k] == '$') {
      is_formula = !is_formula;
    } else if (tex.compare(k, upright.size(), upright) == 0) {
      const std::size_t end = tex.find('}', k);
      text += tex.substr(k + upright.size(), end - k - upright.size());
      k = end;
    } else if (is_formula && with_italics && std::isalpha(static_cast<unsigned char>(tex[k])) != 0) {
      text += fmt::format("{{/:Italic {}}}", tex[k]);
    } else if (with_italics || std::string_view("^_{}").find(tex[k]) == std::string_view::npos) {
      text += tex[k];
    }
  }
  return text;
}

}  // namespace

std::string gnuplot_string(std::string_view text) {
  // In double quotes gnuplot runs backticks through a shell and expands @ as a macro; as octal they are only text.
  std::string result = "\"";
  for (const char c : single_line(text))
    result += c == '\\' || c == '"' || c == '`' || c == '@' ? fmt::format("\\{:03o}", static_cast<int>(c))
                                                            : std::string(1, c);
  return result + "\"";
}

std::string gnuplot_label(const Label& label) {
  return label.has_formulas ? gnuplot_string(enhanced_text(label.text, true)) + " enhanced"
                            : gnuplot_string(label.text) + " noenhanced";
}

std::size_t printed_length(const Label& label) {
  return characters_in(label.has_formulas ? enhanced_text(label.text, false) : label.text);
}

std::string shortened(const std::string& text, std::size_t most) {
  if (characters_in(text) <= most) return text;
  std::size_t start = text.size() - most;
  while (continues_character(text[start])) ++start;
  return "…" + text.substr(start);
}

std::vector<std::string> lines_of(const std::string& text, std::size_t width) {
  constexpr std::size_t most_lines = 6;
  std::vector<std::string> lines;
  for (const std::string& word : words(text)) {
    const bool fits = !lines.empty() && characters_in(lines.back() + word) < width;
    if (!fits && lines.size() == most_lines) {
      lines.back() += " …";
      break;
    }
    if (fits)
      lines.back() += " " + word;
    else
      lines.push_back(shortened(word, width));
  }
  return lines;
}

}  // namespace dtcrit
