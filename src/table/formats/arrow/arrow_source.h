// Arrow's C stream as a table. It is the one way in for rows that another library has read.
#pragma once

#include <functional>
#include <memory>

#include "table/formats/arrow/arrow_field.h"
#include "table/source.h"

namespace pql {

/// Owns a stream. `name` is for messages.
class ArrowStream {
 public:
  /// Leaves `stream` marked as released.
  ArrowStream(ArrowArrayStream& stream, std::string name);
  ArrowStream(const ArrowStream&) = delete;
  ArrowStream& operator=(const ArrowStream&) = delete;
  ~ArrowStream();

  /// Call it before `next`.
  const std::vector<ArrowField>& fields(bool keeps_codes);
  /// Null after the last batch. Throws for one that does not fit the fields, whose buffers could not be read safely.
  std::shared_ptr<const ArrowArray> next();

 private:
  void check(int status);
  void check_batch(const ArrowArray& batch) const;

  ArrowArrayStream stream_;
  std::string name_;
  std::vector<ArrowField> fields_;
};

class ArrowSource : public Source {
 public:
  /// One reading of the rows from the start.
  struct Feed {
    /// Null after the last batch.
    std::function<std::shared_ptr<const ArrowArray>()> next_batch;
    /// For each wanted column, the child of a batch that holds it.
    std::vector<std::size_t> children;
  };

  std::size_t block_count() const final { return unknown_block_count; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const final;

  virtual Feed start_feed(std::span<const std::size_t> wanted) const = 0;

 protected:
  /// Makes a column of each field. The first of WKB becomes the last, for which the caller then adds the geometry.
  /// Gives the position that each had.
  std::vector<std::size_t> add_columns(std::vector<ArrowField> stream_fields, const Tuning& tuning);
  /// Null when there is none.
  const ArrowField* geometry_field() const;

  /// In the order of the columns.
  std::vector<ArrowField> fields_;

 private:
  class Reader;
  std::size_t block_rows_ = 1;
};

/// Takes over the stream. It can be read only once, so its batches are kept, though not copied.
std::unique_ptr<Source> open_arrow_stream(ArrowArrayStream& stream, const Tuning& tuning, const std::string& name = {});
/// For messages: the name of its schema, or else `the Arrow stream`.
std::string name_of_stream(ArrowArrayStream& stream);

}  // namespace pql
