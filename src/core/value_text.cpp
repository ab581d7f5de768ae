#include "core/value_text.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/unicode.h"

namespace pql {
namespace {

template <class Items, class AppendItem>
void append_each(std::string& out, std::string_view open, const Items& items, char close, AppendItem append_item) {
  out += open;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) out += ", ";
    append_item(items[i]);
  }
  out += close;
}

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  for (std::size_t i = 0; i < text.size();) {
    const char32_t character = next_character(text, i);
    switch (character) {
      case '"': out += "\\\""; break;
      case '\\': out += "\\\\"; break;
      case '\n': out += "\\n"; break;
      case '\r': out += "\\r"; break;
      case '\t': out += "\\t"; break;
      default:
        if (character < ' ') {
          out += fmt::format("\\u{:04x}", static_cast<unsigned>(character));
        } else {
          append_character(out, character);
        }
    }
  }
  out += '"';
}

}  // namespace

void append_text(std::string& out, Datum value) {
  char digits[number_text_room];
  switch (value.tag()) {
    case Tag::missing: break;
    case Tag::boolean: out += value.boolean() ? "true" : "false"; break;
    case Tag::integer: out.append(digits, write_integer(digits, value.integer())); break;
    case Tag::number: out.append(digits, write_java_number(digits, value.number())); break;
    case Tag::string: out += value.string(); break;
    case Tag::list: append_each(out, "{", value.list(), '}', [&](Datum element) { out += literal_of(element); }); break;
    case Tag::curve:
      append_each(out, "curve(", value.curve(), ')', [&](Point point) {
        append_text(out, Datum(point.x));
        out += ',';
        append_text(out, Datum(point.y));
      });
  }
}

std::string text_of(Datum value) {
  std::string text;
  append_text(text, value);
  return text;
}

std::string string_literal(std::string_view text) {
  std::string literal = "'";
  for (std::size_t i = 0; i < text.size(); ++i) {
    // A backslash needs doubling only where it would otherwise start an escape.
    const bool starts_escape = text[i] == '\\' && (i + 1 == text.size() || text[i + 1] == '\\' || text[i + 1] == '\'');
    if (text[i] == '\'' || starts_escape) literal += '\\';
    literal += text[i];
  }
  return literal + "'";
}

std::string literal_of(Datum value) {
  if (value.is_missing()) return "missing";
  return value.tag() == Tag::string ? string_literal(value.string()) : text_of(value);
}

std::string brief_literal(std::string_view text) { return string_literal(abbreviated(text)); }

std::string brief_literal(Datum value) {
  return value.tag() == Tag::string ? brief_literal(value.string()) : abbreviated(literal_of(value));
}

void append_json(std::string& out, Datum value) {
  switch (value.tag()) {
    case Tag::missing: out += "null"; break;
    case Tag::boolean:
    case Tag::integer: append_text(out, value); break;
    case Tag::number: out += std::isfinite(value.number()) ? cell_number(value.number()) : "null"; break;
    case Tag::string: append_json_string(out, value.string()); break;
    case Tag::list: append_each(out, "[", value.list(), ']', [&](Datum element) { append_json(out, element); }); break;
    case Tag::curve:
      append_each(out, "[", value.curve(), ']', [&](Point point) {
        const Datum pair[] = {Datum(point.x), Datum(point.y)};
        append_json(out, Datum(List(pair)));
      });
  }
}

std::string json_string(std::string_view text) {
  std::string json;
  append_json_string(json, text);
  return json;
}

}  // namespace pql
