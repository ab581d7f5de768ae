// As much of SQLite as reading needs. Failures are errors of kind `data`.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace pql {

class Database {
 public:
  explicit Database(const std::string& path);

  /// The first column of every row.
  std::vector<std::string> texts(const std::string& sql, std::optional<std::string_view> parameter = {}) const;

 private:
  friend class Statement;
  [[noreturn]] void fail() const;

  std::string path_;
  std::shared_ptr<sqlite3> connection_;
};

class Statement {
 public:
  enum class Kind { null, integer, real, text, blob };

  Statement(const Database& database, const std::string& sql, std::optional<std::string_view> parameter = {});

  /// False after the last row.
  bool step();
  Kind kind(int column) const;
  std::int64_t integer(int column) const;
  double real(int column) const;
  /// Also the bytes of a blob.
  std::string_view text(int column) const;

 private:
  const Database& database_;
  std::shared_ptr<sqlite3_stmt> statement_;
};

/// The name of a table or column, quoted for SQL.
std::string sql_name(std::string_view name);

}  // namespace pql
