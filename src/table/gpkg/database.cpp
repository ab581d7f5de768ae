#include "table/gpkg/database.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include "core/os.h"
#include "core/text.h"
#include "table/source.h"

namespace pql {
namespace {

std::string read_only_uri(const std::string& path) {
  std::string uri = "file://";
  for (const char c : path) uri += is_one_of(c, "%?#") ? fmt::format("%{:02X}", c) : std::string(1, c);
  // Even a reader leaves -wal and -shm files beside a database in WAL mode, unless told that nobody is writing it.
  const bool is_in_use = os::exists(path + "-wal") || os::exists(path + "-journal");
  return uri + (is_in_use ? "?mode=ro" : "?immutable=1");
}

}  // namespace

Database::Database(const std::string& path) : path_(path) {
  sqlite3* connection = nullptr;
  const int result = sqlite3_open_v2(read_only_uri(os::real_path(path).value_or(path)).c_str(), &connection,
                                     SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_ = {connection, sqlite3_close_v2};
  if (result != SQLITE_OK) fail();
  sqlite3_limit(connection, SQLITE_LIMIT_LENGTH, static_cast<int>(most_row_bytes));
  sqlite3_busy_timeout(connection, 2000);
  // The transaction is never ended, so that every pass sees the same rows.
  if (sqlite3_exec(connection, "PRAGMA trusted_schema = OFF; BEGIN", nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

void Database::fail() const {
  throw Error(ErrorKind::data,
              fmt::format("cannot read the GeoPackage {}: {}", path_, sqlite3_errmsg(connection_.get())));
}

std::vector<std::string> Database::texts(const std::string& sql, std::optional<std::string_view> parameter) const {
  std::vector<std::string> found;
  for (Statement statement(*this, sql, parameter); statement.step();) found.emplace_back(statement.text(0));
  return found;
}

Statement::Statement(const Database& database, const std::string& sql, std::optional<std::string_view> parameter)
    : database_(database) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database.connection_.get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK)
    database.fail();
  statement_ = {statement, sqlite3_finalize};
  if (parameter)
    sqlite3_bind_text(statement, 1, parameter->data(), static_cast<int>(parameter->size()), SQLITE_TRANSIENT);
}

bool Statement::step() {
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) database_.fail();
  return result == SQLITE_ROW;
}

Statement::Kind Statement::kind(int column) const {
  switch (sqlite3_column_type(statement_.get(), column)) {
    case SQLITE_INTEGER: return Kind::integer;
    case SQLITE_FLOAT: return Kind::real;
    case SQLITE_TEXT: return Kind::text;
    case SQLITE_BLOB: return Kind::blob;
    default: return Kind::null;
  }
}

std::int64_t Statement::integer(int column) const { return sqlite3_column_int64(statement_.get(), column); }
double Statement::real(int column) const { return sqlite3_column_double(statement_.get(), column); }

std::string_view Statement::text(int column) const {
  const void* bytes = kind(column) == Kind::blob ? sqlite3_column_blob(statement_.get(), column)
                                                 : sqlite3_column_text(statement_.get(), column);
  return {static_cast<const char*>(bytes), static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

std::string sql_name(std::string_view name) {
  std::string quoted = "`";
  for (const char c : name) quoted.append(c == '`' ? 2 : 1, c);
  return quoted + "`";
}

}  // namespace pql
