// What every format offers: blocks of rows, whose cells are UTF-8 text. Types are decided elsewhere, in one way for
// all.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/instruction_set.h"
#include "core/vector.h"
#include "pql/error.h"

namespace pql {

constexpr std::size_t most_row_bytes = std::size_t{64} << 20;
constexpr std::size_t most_columns = 65536;

/// Tests turn these, so that every boundary is crossed and every kernel runs. No result depends on them.
struct Tuning {
  /// With its index, a block stays in the second-level cache.
  std::size_t block_bytes = std::size_t{256} << 10;
  /// How much output may wait in memory for the types to be certain.
  std::size_t held_bytes = std::size_t{4} << 20;
  InstructionSet set = best_instruction_set();
};

/// What the format itself says of a column.
enum class Declared { nothing, text, whole, number, boolean };

/// A dBase field, so that writing it again can keep its kind and size.
struct StoredField {
  char letter = 'C';
  std::size_t width = 0;
  std::size_t decimals = 0;
};

struct SourceColumn {
  std::string name;
  Declared declared = Declared::nothing;
  std::optional<StoredField> stored = {};
  /// A number that goes into text by its value rather than as it was stored.
  bool is_written_by_value = false;
  /// Left out of the output unless it is selected.
  bool is_hidden = false;
};

/// Where the next block starts. It passes through the blocks of one reading, in order.
struct Cursor {
  std::uint64_t offset = 0;
  std::int64_t rows = 0;
  std::int64_t lines = 0;
  /// For a format that can only be read from start to end.
  std::shared_ptr<void> state;
};

/// Rows that were mended or skipped, to be reported once for the whole file.
struct Tally {
  void add(std::int64_t place, std::uint64_t rows = 1) {
    if (count == 0) first_place = place;
    count += rows;
  }

  std::uint64_t count = 0;
  std::int64_t first_place = 0;
};

/// Thrown when text that was only assumed to be UTF-8 is not. The file is then opened again as Windows-1252.
struct NotUtf8 {
  std::int64_t place = 0;
};

/// Holds one block at a time. Each thread has its own.
class BlockReader {
 public:
  virtual ~BlockReader() = default;

  /// Does all that can be done without knowing the blocks before this one.
  virtual void load(std::size_t block) = 0;
  /// Finishes the job, and moves `cursor` past the block. Blocks take turns at this, in order.
  virtual void settle(Cursor& cursor) = 0;

  /// The text of some rows of a column, valid until the next call for that column.
  virtual Vector cells(std::size_t column, std::size_t first, std::size_t count, Arena& arena) = 0;
  /// Columns `from` to `to` of each row as one text, if they already stand as `delimiter` would join them unquoted.
  virtual std::optional<Spans> joined_cells(std::size_t /*from*/, std::size_t /*to*/, char /*delimiter*/,
                                            std::size_t /*first*/, std::size_t /*count*/, Arena& /*arena*/) {
    return {};
  }
  /// The number of the line or record that holds a row, from 1.
  virtual std::int64_t place(std::size_t row) const = 0;

  std::size_t rows = 0;
  std::int64_t first_row = 0;
  /// What is wrong with the input just after these rows.
  std::optional<Error> fault;
  Tally short_rows;
  Tally bare_rows;
};

class Shapes;

class Source {
 public:
  virtual ~Source() = default;

  virtual std::size_t block_count() const = 0;
  /// Only the `wanted` columns will be asked for.
  virtual std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const = 0;

  /// `line 12 of stands.csv`.
  std::string describe_place(std::int64_t place) const { return unit + " " + std::to_string(place) + " of " + name; }

  std::string name;
  /// What `BlockReader::place` counts.
  std::string unit = "line";
  std::vector<SourceColumn> columns;
  /// What was found, for `pql describe`.
  std::vector<std::pair<std::string, std::string>> properties;
  std::vector<Diagnostic> notes;
  /// Whether a comma in a cell may be a decimal mark.
  bool may_have_decimal_commas = false;
  /// The nameless last column of a shapefile of polygons.
  std::optional<std::size_t> area_column;
  std::shared_ptr<Shapes> shapes;
  /// Its rows are not those of the user's file.
  bool is_derived = false;
  /// Deleted ones too, for a format that has them.
  std::optional<std::uint64_t> record_count;
};

inline Diagnostic remark(Severity severity, std::string message, std::string hint = {}) {
  return {.kind = ErrorKind::data, .severity = severity, .message = std::move(message), .hint = std::move(hint)};
}

}  // namespace pql
