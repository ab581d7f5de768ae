#include "pql/value.h"

#include <fmt/format.h>

#include "core/access.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "pql/error.h"

namespace pql {

void Access::own(Value& value) {
  auto arena = std::make_shared<Arena>(SIZE_MAX, 0);
  value.datum_ = copy_into(*arena, value.datum_);
  value.storage_ = std::move(arena);
}

Datum conform(const Value& value, Type type, std::string_view what) {
  if (value.is_missing() || value.type() == type) return Access::datum(value);
  if (value.type() == Type::integer() && type == Type::number()) return Datum(value.as_number());
  throw Error(ErrorKind::usage, fmt::format("{} should be {}, but is {}: {}", what, with_article(type),
                                            with_article(value.type()), brief_literal(Access::datum(value))));
}

Value::Value(std::string_view text) {
  if (text.size() > INT32_MAX) throw Error(ErrorKind::limit, "a string passes the limit of 2 GiB");
  if (!is_utf8(text)) throw Error(ErrorKind::usage, "a string is not valid UTF-8", "convert the text to UTF-8 first");
  auto owned = std::make_shared<const std::string>(text);
  datum_ = Datum(std::string_view(*owned));
  storage_ = std::move(owned);
}

Value Value::missing(Type type) { return Access::value(Datum(), type); }

Value Value::list(Type element, std::span<const Value> elements) {
  std::vector<Datum> datums;
  for (const Value& value : elements) {
    if (value.is_missing()) throw Error(ErrorKind::usage, "a list cannot hold a missing value");
    datums.push_back(conform(value, element, "an element of the list"));
  }
  return Access::value(Datum(List(datums)), Type::list(element));
}

Value Value::curve(std::span<const Point> points) {
  check_curve(points);
  return Access::value(Datum(points), Type::curve());
}

std::vector<Value> Value::as_list() const {
  std::vector<Value> elements;
  for (const Datum datum : expect(Tag::list).list()) {
    Value& element = elements.emplace_back(*this);  // shares the storage
    element.datum_ = datum;
    element.type_ = type_.element();
  }
  return elements;
}

std::string Value::text() const { return text_of(datum_); }
std::string Value::literal() const { return literal_of(datum_); }

std::string Value::json() const {
  std::string out;
  append_json(out, datum_);
  return out;
}

void Value::refuse(Type type, bool is_missing, Tag wanted) {
  static constexpr const char* names[] = {"", "a boolean", "an integer", "a number", "a string", "a curve", "a list"};
  throw Error(ErrorKind::usage, fmt::format("the value is {}, not {}", is_missing ? "missing" : with_article(type),
                                            names[static_cast<int>(wanted)]));
}

}  // namespace pql
