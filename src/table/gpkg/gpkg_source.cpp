#include "table/gpkg/gpkg_source.h"

#include <fmt/core.h>

#include <map>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/gpkg/database.h"
#include "table/text_column.h"

namespace pql {
namespace {

Declared declared_by(const std::string& sql_type) {
  const std::string type = to_upper(sql_type);
  const auto has = [&](std::string_view part) { return type.find(part) != std::string::npos; };
  if (has("BOOL")) return Declared::boolean;
  if (has("INT") && !has("POINT")) return Declared::whole;
  if (has("REAL") || has("FLOA") || has("DOUB")) return Declared::number;
  // A view's computed columns have no type.
  return type.empty() || has("NUMERIC") || has("DECIMAL") ? Declared::nothing : Declared::text;
}

class GeoPackage final : public Source {
 public:
  GeoPackage(const Input& input, const ReadOptions& options, const Tuning& tuning) : database(input.path) {
    name = input.name;
    unit = "row";
    layer = choose_layer(options.layer);
    read_columns();
    Statement count(database, "SELECT count(*) FROM " + sql_name(layer));
    count.step();
    row_count = static_cast<std::size_t>(count.integer(0));
    block_rows = std::clamp<std::size_t>(tuning.block_bytes / (16 * columns.size() + 1), 1, 4096);
    properties = {{"format", "GeoPackage"}, {"layer", layer}, {"encoding", "UTF-8"}};
  }

  std::size_t block_count() const override { return (row_count + block_rows - 1) / block_rows; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

  Database database;
  std::string layer;
  std::string primary_key;
  std::size_t row_count;
  std::size_t block_rows;

 private:
  bool has_table(std::string_view table) const {
    return !database.texts("SELECT name FROM sqlite_master WHERE name = ?", table).empty();
  }

  std::string choose_layer(const std::string& asked) const {
    if (!has_table("gpkg_contents"))
      throw Error(ErrorKind::data, name + " is not a GeoPackage: it has no table gpkg_contents");
    const std::vector<std::string> layers = database.texts(
        "SELECT table_name FROM gpkg_contents WHERE lower(data_type) IN ('features', 'attributes', 'aspatial') "
        "AND table_name != 'ogr_empty_table' ORDER BY table_name");
    if (layers.empty()) throw Error(ErrorKind::data, name + " has no layer with attributes");
    if (asked.empty() && layers.size() == 1) return layers[0];
    const auto found =
        std::ranges::find_if(layers, [&](const std::string& candidate) { return same_word(candidate, asked); });
    if (found != layers.end()) return *found;
    throw Error(ErrorKind::data,
                asked.empty() ? fmt::format("{} has {} layers: {}", name, layers.size(), listed(layers, "and"))
                              : fmt::format("{} has no layer named {}; it has {}", name, brief_literal(asked),
                                            listed(layers, "and")),
                "choose one, as with --layer " + layers[0]);
  }

  void read_columns() {
    std::vector<std::string> geometry;
    if (has_table("gpkg_geometry_columns")) {
      geometry = database.texts(
          "SELECT lower(column_name) FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)", layer);
    }
    std::vector<std::string> keys;
    for (Statement info(database, "SELECT name, type, pk, lower(name) FROM pragma_table_xinfo(?)", layer);
         info.step();) {
      if (contains(geometry, info.text(3))) continue;
      SourceColumn column{std::string(info.text(0)), declared_by(std::string(info.text(1)))};
      if (!is_utf8(column.name))
        throw Error(ErrorKind::data, fmt::format("a column name in {} is not valid UTF-8", name));
      if (info.integer(2) != 0) keys.push_back(column.name);
      // The row number that GDAL adds is no attribute; a key of any other name may mean something.
      column.is_hidden = info.integer(2) != 0 && info.text(3) == "fid";
      columns.push_back(std::move(column));
    }
    if (keys.size() == 1) primary_key = keys[0];
  }
};

/// SQLite gives rows one after another, so the reading is all done in `settle`, when it is this block's turn.
class LayerReader final : public BlockReader {
 public:
  LayerReader(const GeoPackage& source, std::span<const std::size_t> wanted) : source_(source) {
    for (const std::size_t column : wanted) texts_[column];
  }

  void load(std::size_t /*block*/) override {}

  void settle(Cursor& cursor) override {
    if (!cursor.state) cursor.state = std::make_shared<Statement>(source_.database, select());
    Statement& statement = *static_cast<Statement*>(cursor.state.get());
    first_row = cursor.rows;
    for (auto& entry : texts_) entry.second.clear();
    const std::size_t expected = std::min(source_.block_rows, source_.row_count - static_cast<std::size_t>(first_row));
    for (rows = 0; rows < expected; ++rows) {
      if (!statement.step()) throw Error(ErrorKind::data, source_.name + " changed while it was being read");
      int position = 1;
      for (auto& [column, texts] : texts_) add_cell(statement, position++, column, texts);
    }
    cursor.rows += static_cast<std::int64_t>(rows);
  }

  Vector cells(std::size_t column, std::size_t first, std::size_t /*count*/, Arena& /*arena*/) override {
    return Vector::of(texts_.at(column).spans(first));
  }

  std::int64_t place(std::size_t row) const override { return first_row + static_cast<std::int64_t>(row) + 1; }

 private:
  std::string select() const {
    std::string sql = "SELECT 0";
    for (const auto& entry : texts_) sql += ", " + sql_name(source_.columns[entry.first].name);
    // Left to itself, SQLite would follow any index that covers the columns.
    return sql + " FROM " + sql_name(source_.layer) +
           (source_.primary_key.empty() ? " NOT INDEXED" : " ORDER BY " + sql_name(source_.primary_key));
  }

  void add_cell(const Statement& statement, int position, std::size_t column, TextColumn& texts) const {
    Bytes& out = texts.bytes();
    const Declared declared = source_.columns[column].declared;
    switch (statement.kind(position)) {
      case Statement::Kind::null: break;
      case Statement::Kind::integer:
        if (declared == Declared::boolean) {
          out.append(statement.integer(position) != 0 ? "true" : "false");
        } else {
          out.extend_to(write_integer(out.room_for(number_text_room), statement.integer(position)));
        }
        break;
      case Statement::Kind::real:
        out.extend_to(write_cell_number(out.room_for(number_text_room), statement.real(position)));
        break;
      case Statement::Kind::blob: append_hex(out, statement.text(position)); break;
      case Statement::Kind::text:
        if (!is_utf8(statement.text(position))) refuse(ErrorKind::data, column, "is not valid UTF-8");
        out.append(statement.text(position));
    }
    if (out.size() > INT32_MAX) refuse(ErrorKind::limit, column, "passes the limit of 2 GiB for a block of rows");
    texts.end_cell();
  }

  [[noreturn]] void refuse(ErrorKind kind, std::size_t column, std::string_view why) const {
    throw Error(kind,
                fmt::format("{} at {} {}", source_.columns[column].name, source_.describe_place(place(rows)), why));
  }

  const GeoPackage& source_;
  std::map<std::size_t, TextColumn> texts_;
};

std::unique_ptr<BlockReader> GeoPackage::reader(std::span<const std::size_t> wanted) const {
  return std::make_unique<LayerReader>(*this, wanted);
}

}  // namespace

std::unique_ptr<Source> open_geopackage(const Input& input, const ReadOptions& options, const Tuning& tuning) {
  if (input.path == "-" || os::is_stream(input.path)) {
    throw Error(ErrorKind::data, "a GeoPackage cannot be read from a pipe", "name the file itself");
  }
  return std::make_unique<GeoPackage>(input, options, tuning);
}

}  // namespace pql
