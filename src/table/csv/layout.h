// Finds the separator and the header in the start of a text file.
#pragma once

#include <optional>
#include <string_view>

namespace pql {

struct LayoutHints {
  std::optional<char> delimiter;
  /// For a file of one column, and to break a tie.
  char usual = ',';
  bool may_have_title = true;
};

struct Layout {
  char delimiter = ',';
  /// The byte at which the header, or the first row, starts.
  std::size_t start = 0;
  bool has_title = false;
  /// One column of numbers with unquoted decimal commas.
  bool is_comma_column = false;
};

/// `sample` ends at the end of a line.
Layout detect_layout(std::string_view sample, const LayoutHints& hints);

}  // namespace pql
