// What every output format offers. Rows are encoded on all threads, and then written in order.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/buffer.h"
#include "pql/table.h"
#include "table/source.h"

namespace pql {

struct OutputField {
  std::string name;
  Type type = Type::string();
  /// When it comes unchanged from a dBase file.
  std::optional<StoredField> stored = {};
};

/// The text of one column, or of several that stand joined in the input.
struct OutputCells {
  /// The rows without a value are marked only if the format `needs_types`.
  Vector text;
  /// No cell holds a separator, a quote or a line end.
  bool is_plain = false;
};

struct OutputRows {
  std::span<const OutputCells> columns;
  /// Positions in the cells; `first` more in the block.
  std::span<const std::uint32_t> rows;
  const BlockReader& block;
  std::size_t first;
};

struct Totals {
  std::uint64_t rows_written = 0;
  /// The output has each row of the input, in its place.
  bool has_every_row = false;
};

class Writer {
 public:
  virtual ~Writer() = default;

  virtual void encode(const OutputRows& rows, Bytes& out) const = 0;
  /// Given whole rows.
  virtual void write(std::string_view encoded) = 0;
  /// Until this returns, no file has been replaced.
  virtual void finish(const Totals& totals) = 0;
  /// Further rows would only be counted. Any thread may ask.
  virtual bool is_full() const { return false; }
};

struct OutputFormat {
  std::string_view name;
  /// Otherwise a column that passes through need not be converted, nor its type be certain.
  bool needs_types = true;
  /// Lists and curves are wanted as JSON.
  bool is_json = false;
  /// Adjacent cells may be given already joined by this.
  std::optional<char> delimiter = {};
};

/// The format that `output` names, or that its path implies.
OutputFormat output_format(const Output& output);
/// One line for each cell of one column.
constexpr OutputFormat lines_format{"lines", false};

/// All that a writer is made from.
struct WriterSetup {
  const Output& output;
  OutputFormat format;
  std::vector<OutputField> fields;
  const Source& source;
  std::optional<std::uint64_t> limit;
  std::size_t held_bytes;
  /// Called before the first byte goes where it cannot be taken back. It throws if that would be too early.
  std::function<void()> before_release;
  std::function<void(Diagnostic)> warn;
};

std::unique_ptr<Writer> make_writer(const WriterSetup& setup);

}  // namespace pql
