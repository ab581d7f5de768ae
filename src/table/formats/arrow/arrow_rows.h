#pragma once

#include "core/datum.h"
#include "table/formats/arrow/arrow_export.h"

namespace pql {

/// Makes an Arrow stream of rows that are given one value at a time.
class ArrowRows {
 public:
  /// A type that is no scalar is held as its text. An integer has 64 bits.
  void add_column(std::string name, Type type);

  /// For the next column. A whole number serves for an integer, and an integer for a number.
  ArrowRows& add(Datum value);
  void end_row();
  void finish(ArrowArrayStream& stream);

 private:
  struct Buffers {
    Type type;
    std::int64_t null_count = 0;
    Bytes valid = {};
    /// Or the offsets of the texts.
    Bytes values = {};
    Bytes texts = {};
  };

  void end_batch();

  std::vector<ExportedField> fields_;
  std::vector<Buffers> columns_;
  std::size_t next_column_ = 0;
  std::size_t rows_ = 0;
  std::size_t text_bytes_ = 0;
  ExportedBatches batches_{std::size_t{64} << 20};
};

}  // namespace pql
