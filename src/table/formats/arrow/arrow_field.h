// One column of an Arrow stream: its type, and how its cells are read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pql/arrow.h"
#include "pql/error.h"
#include "table/typing/cell_buffer.h"

namespace pql {

/// For an expression that reads a column that is no scalar.
Error no_scalar_error(std::string_view column, std::string_view type_name);

class ArrowField {
 public:
  /// With `keeps_codes`, a dictionary column gives its indexes: GDAL passes a geodatabase's coded values so.
  ArrowField(const ArrowSchema& schema, bool keeps_codes);

  /// Whether the array has the buffers and the children of this type, and at least so many rows.
  bool describes(const ArrowArray& array, std::int64_t rows) const;
  /// False, and nothing added, for a type that pql cannot read and for a date outside the years 0 to 9999.
  bool add_cell(const ArrowArray& array, std::int64_t row, CellBuffer& cells) const;

  bool is_readable() const { return (is_dictionary_ ? children_.back().form_ : form_) != Form::unknown; }
  /// Whether it is readable, and no list, record or binary value.
  bool is_scalar() const;
  bool is_decimal() const { return (is_dictionary_ ? children_.back().form_ : form_) == Form::decimal; }
  /// The field of a dictionary's values, or null.
  const ArrowField* dictionary() const { return is_dictionary_ ? &children_.back() : nullptr; }
  /// For a message: `Arrow's type duration (tDs)`.
  std::string type_name() const;

  std::string name;
  /// Arrow's format string.
  std::string format;
  Stored stored;
  /// For a column of WKB: the metadata of its extension type.
  std::optional<std::string> geometry_metadata;
  /// GDAL has made the dictionary from a list of coded values, which it keeps for the whole layer.
  bool is_from_domain = false;

 private:
  enum class Form {
    unknown,
    null,
    boolean,
    signed_whole,
    unsigned_whole,
    float32,
    float64,
    decimal,
    offset_bytes,
    view_bytes,
    fixed_bytes,
    date,
    time,
    timestamp,
    list,
    record,
    duration,
  };

  bool has_buffers(const ArrowArray& array) const;
  void read_format();
  void set(Form form, Stored::Kind kind, std::size_t width = 0);
  std::int64_t whole_at(const ArrowArray& array, std::int64_t index) const;
  std::string_view bytes_at(const ArrowArray& array, std::int64_t index) const;
  std::optional<std::string> text_at(const ArrowArray& array, std::int64_t index) const;
  std::optional<std::string> json_at(const ArrowArray& array, std::int64_t row) const;

  Form form_ = Form::unknown;
  /// The bytes of a value, or of an offset.
  std::size_t width_ = 0;
  /// The decimals of a decimal, or the ticks in a second of a time, or in a day of a date.
  std::int64_t scale_ = 0;
  bool has_zone_ = false;
  /// The members of a list or a record, or the values of a dictionary.
  std::vector<ArrowField> children_;
  bool is_dictionary_ = false;
};

/// For the letter of a unit of time in one of Arrow's formats.
std::int64_t ticks_per_second(char unit);

}  // namespace pql
