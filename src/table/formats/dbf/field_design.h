// Chooses dBase fields that hold a table's values whole. A field's size depends on all its values, so each value is
// first spelled and measured, and is padded to the field only when the last has been seen.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "table/formats/dbf/header.h"
#include "table/writer.h"

namespace pql {

/// What a field must hold. Those of several batches can be merged in any order.
struct FieldNeeds {
  void merge(const FieldNeeds& other);

  std::size_t longest = 1;
  /// Of the numbers that are written out in full: the characters before the point, and after.
  std::size_t whole_digits = 1;
  std::size_t decimals = 0;
  bool has_exponent = false;
  /// A text is not the date or the whole number that its column was stored as.
  bool has_misfit = false;
  bool is_ascii = true;
};

/// Appends, for each row of the batch, a byte for the length of its cell and then the cell. A null has length 0.
/// Throws for a value that dBase cannot hold.
FieldNeeds spell_dbase_cells(OutputBatch& batch, std::size_t field, const Source& source, Bytes& out);

/// Without a name or an offset.
DbfField design_field(const OutputField& column, const FieldNeeds& needs);

/// Takes a cell off `cells` for each of the records, which start out blank, and pads it to the field.
void store_dbase_cells(std::string_view& cells, const DbfField& field, std::span<char* const> records);

/// Names of at most 10 bytes that differ even when case is ignored. A name that is already fit stays.
std::vector<std::string> dbf_field_names(const std::vector<OutputField>& columns);

}  // namespace pql
