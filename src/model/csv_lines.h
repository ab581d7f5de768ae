#pragma once

#include <functional>

#include "core/datum.h"
#include "table/formats/csv/csv_writer.h"

namespace pql {

/// Without a point when it is whole. NaN stands for a missing value, and has no text.
std::string plain_number(double value);
/// As `string()` gives it, but a whole number has no point.
std::string plain_text(Datum value);

/// Builds lines of CSV a field at a time, and hands them on in large pieces.
class CsvLines {
 public:
  explicit CsvLines(std::function<void(std::string_view)> write) : write_(std::move(write)) {}

  /// In quotes if it needs them.
  CsvLines& field(std::string_view text);
  CsvLines& field(std::size_t number);
  /// One or more fields that are CSV already.
  CsvLines& fields(std::string_view csv);
  void end_line();
  /// Call it after the last line.
  void flush();

 private:
  void separate();

  std::function<void(std::string_view)> write_;
  Bytes text_;
  bool is_in_line_ = false;
};

}  // namespace pql
