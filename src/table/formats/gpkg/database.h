// As much of SQLite as GeoPackages need. Failures are errors of kind `data`.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/formats/gpkg/file_vfs.h"

namespace pql {

/// One connection, for one thread at a time. `name` is for messages. A file must outlive the connection.
class Database {
 public:
  /// For a file that no other program is changing.
  static Database for_reading(os::File& file, const std::string& name);
  /// For a file that has `pending_changes`. Every statement sees the rows as they were when the first began.
  static Database for_reading_with_journal(const std::string& path);
  static Database for_writing(os::File& file, std::string name);
  static Database in_memory();

  void execute(const std::string& sql) const;
  /// The first column of every row.
  std::vector<std::string> texts(const std::string& sql, std::optional<std::string_view> parameter = {}) const;
  bool has_table(std::string_view name) const;
  std::int64_t last_key() const { return sqlite3_last_insert_rowid(connection_.get()); }

 private:
  friend class Statement;
  struct StepBudget;

  Database(const std::string& uri, int flags, std::shared_ptr<FileVfs> vfs, std::string failure_lead);
  void guard_against_file(std::uint64_t file_bytes);
  [[noreturn]] void fail() const;

  std::string failure_lead_;
  std::shared_ptr<FileVfs> vfs_;
  std::shared_ptr<StepBudget> budget_;
  std::shared_ptr<sqlite3> connection_;
};

/// A cell of the current row, valid until the statement steps.
class SqlValue {
 public:
  enum class Kind { integer = SQLITE_INTEGER, real = SQLITE_FLOAT, text = SQLITE3_TEXT, blob = SQLITE_BLOB, null };

  explicit SqlValue(sqlite3_value* value) : value_(value) {}

  Kind kind() const { return static_cast<Kind>(sqlite3_value_type(value_)); }
  std::int64_t integer() const { return sqlite3_value_int64(value_); }
  double real() const { return sqlite3_value_double(value_); }
  std::string_view text() const { return with_size(sqlite3_value_text(value_)); }
  std::string_view blob() const { return with_size(sqlite3_value_blob(value_)); }

 private:
  std::string_view with_size(const void* bytes) const {
    return {static_cast<const char*>(bytes), static_cast<std::size_t>(sqlite3_value_bytes(value_))};
  }

  sqlite3_value* value_;
};

class Statement {
 public:
  Statement(const Database& database, const std::string& sql, std::optional<std::string_view> parameter = {});

  // Parameters count from 1. A text or a blob is not copied, and must last until the statement is reset.
  void bind_null(int parameter) { check(sqlite3_bind_null(statement_.get(), parameter)); }
  void bind(int parameter, std::int64_t value) { check(sqlite3_bind_int64(statement_.get(), parameter, value)); }
  void bind(int parameter, double value) { check(sqlite3_bind_double(statement_.get(), parameter, value)); }
  void bind(int parameter, std::string_view text);
  void bind_blob(int parameter, std::string_view bytes);

  /// False after the last row.
  bool step();
  SqlValue operator[](int column) const { return SqlValue(sqlite3_column_value(statement_.get(), column)); }
  void reset() { sqlite3_reset(statement_.get()); }

  /// Binds the values in order, and runs a statement that gives no rows.
  template <class... Values>
  void run(const Values&... values) {
    [[maybe_unused]] int parameter = 0;
    (bind(++parameter, values), ...);
    step();
    reset();
  }

 private:
  void check(int result) const {
    if (result != SQLITE_OK) database_.fail();
  }

  const Database& database_;
  std::shared_ptr<sqlite3_stmt> statement_;
};

/// The name of a table or column, quoted for a query. In double quotes, an unknown name would pass for a string.
std::string sql_name(std::string_view name);
/// The same in double quotes, which are what other programs expect in a schema.
std::string schema_name(std::string_view name);

/// The -wal or -journal file beside a database, if it holds changes that are not yet in the database itself.
std::optional<std::string> pending_changes(const std::string& path);

}  // namespace pql
