// The plain, sequential reading of CSV. It defines the format; the vector scanner only speeds up the tidy cases.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pql {

struct Dialect {
  /// Whether each delimiter ends a field, and nothing else does, as the vector scanner takes it.
  bool is_plain() const { return !has_blank_after_delimiter && !is_aligned; }

  char delimiter = ',';
  bool has_blank_after_delimiter = false;
  /// A run of blanks and tabs is one separator, and is nothing at either end of a line.
  bool is_aligned = false;
  /// Starts a line that is no record.
  std::optional<char> comment = {};
};

struct CsvField {
  /// With the quotes around it taken off, and doubled ones made single.
  std::string value() const;

  /// Between the quotes, if it has them.
  std::string_view text;
  bool is_quoted = false;
};

struct CsvRecord {
  bool is_empty_line() const;
  /// Only separators.
  bool is_bare() const;
  /// The number of fields up to the last that has a value.
  std::size_t filled_width() const;
  std::vector<std::string> values() const;

  /// Past the limit on columns, only one more field is kept.
  std::vector<CsvField> fields;
  /// All of it, with its line end.
  std::string_view text;
  /// It then reads as an empty line.
  bool is_comment = false;
};

class RecordParser {
 public:
  enum class Status {
    record,
    end,
    /// The text ends inside quotes.
    open_quote,
    /// Quotes hold a separator or a line end, and are followed by more text: most likely one was never closed.
    stray_quote,
  };

  RecordParser(std::string_view text, const Dialect& dialect) : text_(text), dialect_(dialect) {}

  /// The end of the text ends a record. After a fault, `position` is the quote that opened the field.
  Status next(CsvRecord& record);
  /// Even if it starts as a comment does.
  void take_next_as_record() { first_comment_ = position_ + 1; }
  std::size_t position() const { return position_; }

 private:
  Status read_field(CsvField& field);
  void skip_blanks();
  bool is_separator(char c) const { return c == dialect_.delimiter || (dialect_.is_aligned && c == '\t'); }
  bool ends_field(std::size_t at) const;

  std::string_view text_;
  Dialect dialect_;
  std::size_t position_ = 0;
  std::size_t first_comment_ = 0;
};

/// LF, CRLF and CR each count once.
std::int64_t count_line_ends(std::string_view text);
/// Where the line after `position` starts; npos when no line end follows.
std::size_t next_line(std::string_view text, std::size_t position);

}  // namespace pql
