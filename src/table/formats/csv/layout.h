// Finds the separator and the header in the start of a text file.
#pragma once

#include <optional>
#include <string_view>

#include "table/formats/csv/record_parser.h"

namespace pql {

struct LayoutHints {
  std::optional<char> delimiter;
  /// For a file of one column, and to break a tie.
  char usual = ',';
  bool may_have_title = true;
  bool has_header = true;
  bool is_aligned = false;
  std::optional<char> comment = {};
  bool trims = false;
};

struct Layout {
  Dialect dialect;
  /// The byte at which the header, or the first row, starts.
  std::size_t start = 0;
  bool has_title = false;
  /// One column of numbers with unquoted decimal commas.
  bool is_comma_column = false;
  /// Each row starts with a name for which the header has none, as R writes them.
  bool has_row_names = false;
  /// It is read as one column, but would make a table if blanks separated its columns.
  bool seems_aligned = false;
};

/// `sample` ends at the end of a line.
Layout detect_layout(std::string_view sample, const LayoutHints& hints);

}  // namespace pql
