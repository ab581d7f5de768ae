// The text of a `table` or a `curvetable`, inline or from a file, cut into cells.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/number_text.h"
#include "core/text.h"
#include "model/xml/files.h"

namespace pql {

struct TextTable {
  /// With every column a string.
  LookupTable as_strings() const;
  /// With the file's own types, or else those that the same cells would have in a CSV file.
  LookupTable as_typed() const;
  /// Those that Patchworks would read as boolean.
  std::set<std::size_t> yes_no_columns() const;

  std::vector<std::string> headings;
  /// Each as long as the headings.
  std::vector<std::vector<std::string>> rows;
  std::vector<SourceLocation> row_places;
  bool is_inline = true;
  /// Its cells had no declared types.
  bool is_text_file = false;
  std::optional<LookupTable> typed;
};

/// Such as `Y`, `no` or `T`. Patchworks reads a CSV column of these as boolean.
inline bool is_yes_or_no(std::string_view cell) { return parse_boolean(cell) && !is_digit(cell[0]); }

/// Without a `split`, columns are separated by commas or, with `aligns`, end where their headings end.
/// Nothing, once the reason has been reported, if it cannot be read.
std::optional<TextTable> read_text_table(const XmlElement& element, bool aligns, ModelFiles& files, Problems& problems);

}  // namespace pql
