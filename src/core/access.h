// Conversions between the public classes and the library's inner forms.
#pragma once

#include <memory>

#include "core/datum.h"
#include "pql/batch.h"
#include "pql/expression.h"
#include "pql/value.h"

namespace pql {

struct detail::Access {
  static const Datum& datum(const Value& value) { return value.datum_; }

  /// A value that owns a copy of `datum`.
  static Value value(Datum datum, Type type) {
    Value value(datum);
    value.type_ = type;
    if (datum.tag() >= Tag::string) own(value);
    return value;
  }

  static const std::shared_ptr<const Program>& program(const Expression& expression) { return expression.program_; }
  static Expression expression(std::shared_ptr<const Program> program) { return Expression(std::move(program)); }

  /// The values of a column of lists or curves.
  static const Datum* datums(const Column& column) { return static_cast<const Datum*>(column.data_); }
  static Column of_datums(Type type, std::span<const Datum> values, const std::uint8_t* validity) {
    return {type, values.size(), values.data(), validity};
  }
  static void keep_alive(Column& column, std::shared_ptr<const void> storage) { column.storage_ = std::move(storage); }

 private:
  static void own(Value& value);
};

using detail::Access;

/// A host's value as a value of `type`. Throws unless it is missing, of that type, or an integer for a number.
Datum conform(const Value& value, Type type, std::string_view what);

}  // namespace pql
