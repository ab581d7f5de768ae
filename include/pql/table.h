#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "pql/error.h"
#include "pql/expression.h"
#include "pql/options.h"

namespace pql {

/// How to read a file. What is left empty is detected.
struct ReadOptions {
  /// `csv`, `tsv`, `dbf`, `shp` or `gpkg`.
  std::string format;
  std::string encoding;
  std::optional<char> delimiter;
  /// `.` or `,`. Naming it also allows separators between thousands.
  std::optional<char> decimal;
  /// The lines above the header.
  std::optional<std::size_t> skip;
  bool has_header = true;
  /// More spellings of a missing value.
  std::vector<std::string> nulls;
  std::map<std::string, Type> types;
  /// Of a GeoPackage.
  std::string layer;
  /// Use, with a warning, a column whose name differs only in case and surrounding blanks.
  bool forgive_case = false;
  /// 0 means every core.
  unsigned threads = 0;
  /// Given each warning and note.
  std::function<void(const Diagnostic&)> on_warning;
  /// Given the share of the file read so far in this pass, from one thread at a time. What it throws ends the run.
  std::function<void(double)> on_progress;
};

/// The members are the options of `pql query`.
struct Query {
  struct Addition {
    std::string name;
    std::string expression;
  };
  struct Summary {
    enum class Kind { count, sum, mean, min, max };
    Kind kind = Kind::count;
    std::string expression;
  };

  std::vector<std::string> where;
  std::vector<Addition> add;
  std::vector<std::string> select;
  std::optional<std::uint64_t> limit;
  std::vector<std::string> by;
  std::vector<Summary> summaries;
  std::optional<std::string> weight;
  std::optional<std::string> row_template;
};

/// Where a query's rows go: to `path`, which is replaced only once it is complete, or else to `write`.
struct Output {
  std::string path;
  /// Called from one thread at a time.
  std::function<void(std::string_view)> write;
  /// `csv`, `tsv`, `excel`, `json`, `jsonl`, `table`, `dbf` or `shp`. Empty: by the path's extension, else `csv`.
  std::string format;
  /// The columns of the screen that a `table` should fit; 0 for any width.
  std::size_t width = 0;
};

struct Description {
  struct ColumnSummary {
    Field field;
    /// For a string column, the empty cells.
    std::uint64_t missing = 0;
    /// Missing when the column has no value.
    Value least;
    Value greatest;
    /// For a string or boolean column with few enough distinct values to count: how many, and the commonest.
    std::optional<std::size_t> distinct;
    std::vector<std::pair<std::string, std::uint64_t>> commonest;
  };

  std::uint64_t rows = 0;
  /// What was found, such as the format, the encoding and the separator.
  std::vector<std::pair<std::string, std::string>> properties;
  std::vector<ColumnSummary> columns;
};

class OpenTable;

/// A CSV, TSV, dBase, shapefile or GeoPackage table. It is read in blocks whenever it is used, never held in memory.
/// One thread at a time may use it.
class Table {
 public:
  /// `-` is standard input.
  explicit Table(const std::string& path, const ReadOptions& options = {});
  Table(Table&&) noexcept;
  Table& operator=(Table&&) noexcept;
  ~Table();

  std::vector<std::string> column_names() const;
  Description describe();
  /// Gives the number of rows in the result.
  std::uint64_t query(const Query& query, const Output& output, const Options& options = {});
  /// With the values of the first row that passes `where`.
  Explanation explain(std::string_view source, const std::vector<std::string>& where = {}, const Options& options = {});
  /// Every row, in memory.
  LookupTable load();

 private:
  std::unique_ptr<OpenTable> table_;
};

}  // namespace pql
