#pragma once

#include <functional>

#include "table/formats/csv/csv_writer.h"

namespace pql {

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
  /// Whole lines of CSV, each of which gets `first` as a field before it.
  void lines_after(std::size_t first, std::string_view lines);
  /// Call it after the last line.
  void flush();

 private:
  static constexpr std::size_t piece_bytes = 1 << 16;

  void separate();

  std::function<void(std::string_view)> write_;
  Bytes text_;
  bool is_in_line_ = false;
};

}  // namespace pql
