// A table is read in ranges of its row ids, each thread with its own connection. That cannot be done for a view, for
// ids with huge gaps, or for a file that another program is changing; one statement then gives all the rows in turn.
#include "table/formats/gpkg/gpkg_source.h"

#include <fmt/format.h>

#include <cfloat>

#include "core/text.h"
#include "table/formats/gpkg/gpkg_geometry.h"
#include "table/formats/gpkg/gpkg_layer.h"
#include "table/typing/cell_buffer.h"

namespace pql {
namespace {

class GeoPackage final : public Source {
 public:
  GeoPackage(const Input& input, const Tuning& tuning)
      : file(input.file),
        is_in_use(!input.path.empty() && pending_changes(input.path)),
        database(is_in_use ? Database::for_reading_with_journal(input.path) : Database::for_reading(*file, input.name)),
        table(database, input.name, input.layer),
        block_rows(std::clamp<std::size_t>(tuning.block_bytes / (4 * table.columns.size() + 1), 1, 4096)),
        block_bytes(8 * tuning.block_bytes) {
    name = input.name;
    unit = "row";
    columns = table.columns;
    if (table.is_in_geopackage) {
      path = input.path;
      layer = table.name;
      properties = {{"format", "GeoPackage"}, {"layer", layer}, {"encoding", "UTF-8"}};
    } else {
      properties = {{"format", "SQLite"}, {"table", table.name}};
    }
    if (table.geometry) add_geometry(*table.geometry);
    if (!is_in_use && !table.row_id.empty()) plan_ranges();
  }

  std::size_t block_count() const override { return range_count.value_or(unknown_block_count); }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

  std::shared_ptr<os::File> file;
  bool is_in_use;
  Database database;
  GpkgLayer table;
  std::size_t block_rows;
  std::size_t block_bytes;
  /// Range i has the `block_rows` ids from `least_id + i * block_rows` on.
  std::optional<std::size_t> range_count;
  std::int64_t min_id = 0;

 private:
  void plan_ranges() {
    Statement ends(database, fmt::format("SELECT (SELECT min({0}) FROM {1}), (SELECT max({0}) FROM {1})", table.row_id,
                                         sql_name(table.name)));
    ends.step();
    min_id = ends[0].integer();
    const std::int64_t greatest_id = ends[1].integer();
    const std::uint64_t spread = static_cast<std::uint64_t>(greatest_id) - static_cast<std::uint64_t>(min_id);
    if (spread >= file->size() || greatest_id > INT64_MAX / 2) return;
    block_rows = std::clamp<std::size_t>(block_bytes / (file->size() / (spread + 1)), 1, block_rows);
    range_count = spread / block_rows + 1;
  }
};

class LayerReader final : public BlockReader {
 public:
  LayerReader(const GeoPackage& source, std::span<const std::size_t> wanted)
      : source_(source), positions_(source.columns.size()), columns_(wanted.size()) {
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      positions_[wanted[i]] = i;
      columns_[i].index = wanted[i];
      columns_[i].kind = source.columns[wanted[i]].stored.kind;
    }
    if (!source.range_count) return;
    range_.emplace(
        database_.emplace(Database::for_reading(*source.file, source.name)),
        fmt::format("{} WHERE {} BETWEEN ? AND ?{}", select(), source.table.row_id, source.table.order_clause));
  }

  void load(std::size_t block) override {
    if (!range_) return;
    const std::int64_t first = source_.min_id + static_cast<std::int64_t>(block * source_.block_rows);
    range_->reset();
    range_->bind(1, first);
    range_->bind(2, first + static_cast<std::int64_t>(source_.block_rows - 1));
    read_rows(*range_, [] { return true; });
  }

  void settle(Cursor& cursor) override {
    if (!range_) {
      if (!cursor.state)
        cursor.state = std::make_shared<Statement>(source_.database, select() + source_.table.order_clause);
      is_last = read_rows(*static_cast<Statement*>(cursor.state.get()),
                          [&] { return rows < source_.block_rows && text_bytes() < source_.block_bytes; });
    }
    BlockReader::settle(cursor);
    if (fault) fault->message += fmt::format(", at row {}", location(rows));
  }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    Column& wanted = columns_[positions_[column]];
    assert(wanted.index == column);
    const Vector cells = wanted.cells.view(window.first, window.count, wanted.kind, arena);
    if (wanted.kind == Stored::Kind::geometry) return without_headers(cells, window, arena);
    if (const std::optional<std::size_t> row = wanted.cells.find_bad_text(cells, window.count))
      throw source_.cell_error("bad-cell", source_.columns[column].name, location(window.first + *row),
                               "is not valid UTF-8");
    return cells;
  }

 private:
  struct Column {
    std::size_t index = 0;
    Stored::Kind kind = Stored::Kind::untyped;
    CellBuffer cells;
  };

  /// Only the wanted columns are read. A view names them all, since SQLite might order its rows by another index for
  /// fewer.
  std::string select() const {
    const auto name_of = [&](std::size_t column) {
      return sql_name(column < source_.attribute_count() ? source_.columns[column].name
                      : source_.geometry                 ? source_.geometry->name
                                                         : "");
    };
    std::vector<std::string> names;
    names.reserve(columns_.size());
    for (const Column& column : columns_) names.push_back(name_of(column.index));
    for (std::size_t i = 0; source_.table.is_view && i < source_.columns.size(); ++i) {
      if (columns_.empty() || columns_[positions_[i]].index != i) names.push_back(name_of(i));
    }
    return fmt::format("SELECT {} FROM {}", names.empty() ? "0" : joined(names, ", "), sql_name(source_.table.name));
  }

  std::size_t text_bytes() const {
    std::size_t bytes = 0;
    for (const Column& column : columns_) bytes += column.cells.text_bytes();
    return bytes;
  }

  /// True when the statement has no more rows. The rows before a fault are kept.
  template <class HasRoom>
  bool read_rows(Statement& statement, HasRoom has_room) {
    for (Column& column : columns_) column.cells.clear();
    try {
      for (rows = 0; has_room(); ++rows) {
        if (!statement.step()) return true;
        int position = 0;
        for (Column& column : columns_) add_cell(statement[position++], column);
      }
    } catch (const Error& error) {
      fault = error;
    }
    return false;
  }

  void add_cell(SqlValue value, Column& column) const {
    using enum Stored::Kind;
    CellBuffer& cells = column.cells;
    switch (value.kind()) {
      case SqlValue::Kind::null: return cells.add_null();
      case SqlValue::Kind::integer:
        return column.kind == boolean ? cells.add_boolean(value.integer() != 0) : cells.add_whole(value.integer());
      case SqlValue::Kind::real: {
        // SQLite stores 64 bits whatever the declared type, and a program may have used them all.
        const double real = value.real();
        const bool is_float = column.kind == float32 && std::abs(real) <= FLT_MAX && static_cast<float>(real) == real;
        return is_float ? cells.add_float32(static_cast<float>(real)) : cells.add_number(real);
      }
      case SqlValue::Kind::text: cells.add_text(value.text()); break;
      case SqlValue::Kind::blob:
        column.kind == geometry ? cells.add_text(value.blob()) : cells.add_binary(value.blob());
    }
    if (cells.text_bytes() > INT32_MAX) {
      throw Error(ErrorKind::limit, fmt::format("{} of {} passes the limit of 2 GiB for a block of rows",
                                                source_.columns[column.index].name, source_.name));
    }
  }

  Vector without_headers(Vector blobs, Window window, Arena& arena) const {
    std::uint32_t* const begins = arena.allocate<std::uint32_t>(window.count).data();
    for_each_geometry(
        source_, blobs, window.wanted, [&](std::size_t row) { return location(window.first + row); },
        [&](std::size_t row, std::string_view blob) {
          begins[row] = static_cast<std::uint32_t>(wkb_of_blob(blob).data() - blobs.spans.base);
        });
    blobs.spans.begins = begins;
    return blobs;
  }

  const GeoPackage& source_;
  /// For each of the source's columns that is wanted, its position in `columns_`.
  std::vector<std::size_t> positions_;
  std::vector<Column> columns_;
  std::optional<Database> database_;
  std::optional<Statement> range_;
};

std::unique_ptr<BlockReader> GeoPackage::reader(std::span<const std::size_t> wanted) const {
  return std::make_unique<LayerReader>(*this, wanted);
}

}  // namespace

std::unique_ptr<Source> open_geopackage(const Input& input, const ReadOptions& /*options*/, const Tuning& tuning) {
  return std::make_unique<GeoPackage>(input, tuning);
}

}  // namespace pql
