// The text of a `table` or a `curvetable`, inline or from a file, cut into cells.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/files.h"

namespace pql {

struct TextTable {
  /// With every column a string.
  LookupTable as_strings() const;
  /// With the types that the same cells would have in a CSV file.
  LookupTable as_typed() const;

  std::vector<std::string> headings;
  /// Each as long as the headings.
  std::vector<std::vector<std::string>> rows;
  std::vector<Place> row_places;
  bool is_inline = true;
};

/// Without a `split`, columns are separated by commas or, with `aligns`, end where their headings end.
/// Nothing, once the reason has been reported, if it cannot be read.
std::optional<TextTable> read_text_table(const XmlElement& element, bool aligns, ModelFiles& files, Problems& problems);

}  // namespace pql
