// Hands batches that are ready over as an Arrow stream.
#pragma once

#include <string>
#include <vector>

#include "pql/arrow.h"
#include "table/spool.h"

namespace pql {

struct ExportedField {
  std::string name;
  std::string format;
  /// As Arrow packs it, or empty.
  std::string metadata = {};
};

/// Where a column's buffers are in a batch.
struct ExportedColumn {
  std::int64_t null_count = 0;
  std::int64_t buffer_count = 0;
  /// Multiples of 8, from the start of the batch.
  std::size_t buffer_starts[3] = {};
};

/// Each chunk of `batches` is a row count of 8 bytes, an ExportedColumn for each field, and then the buffers.
void export_stream(std::vector<ExportedField> fields, Spool batches, ArrowArrayStream& stream);

}  // namespace pql
