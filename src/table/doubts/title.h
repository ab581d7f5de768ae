// Finds the header under the title lines that a report or a sheet may start with.
#pragma once

#include <span>
#include <string_view>

#include "table/source.h"

namespace pql {

/// How many rows at the start of a table are looked at.
constexpr std::size_t sampled_rows = 100;

/// What matters of one row that is not blank.
struct RowOutline {
  /// From left to right. Empty cells may be left out.
  void add_cell(std::size_t column, std::string_view text);
  /// Such as `Client:`, `Acme`, `Crew:`, `North`.
  bool is_form_line() const { return starts_with_label && 2 * labels >= values && !has_adjacent_labels; }

  std::size_t width = 0;
  /// Up to the last cell that has a value.
  std::size_t filled_width = 0;
  std::size_t values = 0;
  std::size_t numbers = 0;
  /// The cells that end in a colon, and the width up to the last of them.
  std::size_t labels = 0;
  std::size_t labelled_width = 0;
  bool has_adjacent_labels = false;
  bool starts_with_label = false;
  bool starts_with_text = false;
  bool follows_gap = false;
};

/// The position of the header among the rows. It is 0 unless the rows before it are clearly a title.
std::size_t find_header(std::span<const RowOutline> rows);

Diagnostic title_note(const Source& source, RowLocation header_location);
/// Adds a warning if the names of the columns look like a row of data.
void warn_if_header_is_data(Source& source, RowLocation header_location);

}  // namespace pql
