// Hands batches that are ready over as an Arrow stream.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "pql/arrow.h"
#include "table/io/spool.h"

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

/// Each is a row count of 8 bytes, an ExportedColumn for each field, and then the buffers. The first stay in memory,
/// and are handed over as they are. The rest wait in a temporary file.
class ExportedBatches {
 public:
  explicit ExportedBatches(std::size_t memory_bytes) : room_(memory_bytes) {}

  void add(std::string_view batch);
  /// Null after the last.
  std::shared_ptr<const Bytes> take_next();

 private:
  std::size_t room_;
  std::deque<std::shared_ptr<const Bytes>> held_;
  Spool later_{0};
  std::size_t next_later_ = 0;
};

void export_stream(std::vector<ExportedField> fields, ExportedBatches batches, ArrowArrayStream& stream);

}  // namespace pql
