#include "lib/model/mmt/protocol.hpp"

#include "lib/model/arithmetic.hpp"
#include "lib/support/text.hpp"

namespace dtcrit::mmt {
namespace {

double signed_number(Cursor& cursor, std::string_view column) {
  const bool negative = cursor.accept("-");
  if (!negative) cursor.accept("+");
  const auto value = cursor.peek().kind == Token::Kind::Number ? parse_number(cursor.peek().text) : std::nullopt;
  if (!value) cursor.fail_expecting(column);
  cursor.next();
  return negative ? -*value : *value;
}

}  // namespace

Expr parse_protocol(std::span<const Statement> lines, const std::string& file, Expr time) {
  Expr pace = time.graph().constant(0);
  // As in Myokit, an event ends the one before: only the one that began last can be on.
  Expr latest_onset = time.graph().constant(-1);
  double previous_end = 0;
  bool previous_repeats = false;
  for (const Statement& line : lines) {
    Cursor cursor(line, file);
    const double level = signed_number(cursor, "the event's level");
    const bool follows = cursor.accept("next");
    if (follows && previous_repeats) throw InputError(cursor.where(), "'next' cannot follow a periodic event");
    const double start = follows ? previous_end : signed_number(cursor, "the event's start");
    const double length = signed_number(cursor, "the event's length");
    const double period = signed_number(cursor, "the event's period");
    const double repeats = signed_number(cursor, "the event's multiplier");
    cursor.expect_end();
    if (start < 0 || length < 0 || period < 0 || repeats < 0) {
      throw InputError(cursor.where(), "an event's start, length, period and multiplier cannot be negative");
    }
    if (period > 0 && length > period) throw InputError(cursor.where(), "the event is longer than its period");

    const Expr elapsed = time - start;
    const Expr phase = period > 0 ? elapsed - period * floor(elapsed / period) : elapsed;
    Expr active = elapsed >= 0 && phase < length;
    if (period > 0 && repeats > 0) active = active && elapsed < period * repeats;
    if (lines.size() == 1) return select(active, level, pace);
    Expr count = period > 0 ? floor(elapsed / period) : time.graph().constant(0);
    if (repeats > 0) count = select(count < repeats, count, repeats - 1);
    const Expr onset = start + period * count;
    const Expr is_latest = elapsed >= 0 && onset >= latest_onset;
    pace = select(is_latest, select(active, level, 0), pace);
    latest_onset = select(is_latest, onset, latest_onset);
    previous_end = start + length;
    previous_repeats = period > 0;
  }
  return pace;
}

}  // namespace dtcrit::mmt
