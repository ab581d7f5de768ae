#include "table/formats/gpkg/database.h"

#include <fmt/format.h>

#include "core/problems/problem.h"
#include "core/text.h"
#include "table/io/paths.h"
#include "table/source.h"

namespace pql {
namespace {

constexpr int steps_between_checks = 100'000;

std::string reading_lead(const std::string& name) {
  return fmt::format("cannot read the {} {}", extension_of(name) == "gpkg" ? "GeoPackage" : "SQLite file", name);
}

std::string in_quotes(std::string_view name, char quote) {
  std::string quoted(1, quote);
  for (const char c : name) quoted.append(c == quote ? 2 : 1, c);
  return quoted + quote;
}

}  // namespace

/// Stops a view that would run for ever. No sound file takes nearly so many steps for its size.
struct Database::StepBudget {
  static int spend(void* budget) { return --static_cast<StepBudget*>(budget)->checks_left < 0 ? 1 : 0; }

  std::int64_t checks_for_a_statement = 0;
  std::int64_t checks_left = 0;
};

Database::Database(const std::string& uri, int flags, std::shared_ptr<FileVfs> vfs, std::string failure_lead)
    : failure_lead_(std::move(failure_lead)), vfs_(std::move(vfs)) {
  sqlite3* connection = nullptr;
  const int result = sqlite3_open_v2(uri.c_str(), &connection, flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX,
                                     vfs_ ? vfs_->name() : nullptr);
  connection_ = {connection, sqlite3_close_v2};
  if (result != SQLITE_OK) fail();
}

Database Database::for_reading(os::File& file, const std::string& name) {
  Database database("file:layer?immutable=1", SQLITE_OPEN_READONLY, std::make_shared<FileVfs>(file),
                    reading_lead(name));
  database.guard_against_file(file.size());
  return database;
}

Database Database::for_reading_with_journal(const std::string& path) {
  // An absolute path cannot be taken for a URI.
  Database database(os::path_for_libraries(path).value_or(path), SQLITE_OPEN_READONLY, nullptr, reading_lead(path));
  sqlite3_busy_timeout(database.connection_.get(), 2000);
  const std::string journal = pending_changes(path).value_or(path + "-wal");
  try {
    database.guard_against_file(os::size_of(path) + os::size_of(journal));
    database.execute("BEGIN; SELECT count(*) FROM sqlite_master");
  } catch (Error& error) {
    error.message += fmt::format("; {} holds changes to its rows that are not yet in the file itself", journal);
    set_hint(error, "close the program that has it open, or copy both files to a folder where you may write");
    throw;
  }
  return database;
}

Database Database::for_writing(os::File& file, std::string name) {
  Database database("file:layer", SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, std::make_shared<FileVfs>(file),
                    "cannot write " + std::move(name));
  // A file that fails is thrown away whole, so it needs no journal.
  database.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA temp_store = MEMORY");
  return database;
}

Database Database::in_memory() { return {":memory:", SQLITE_OPEN_READWRITE, nullptr, "SQLite failed"}; }

// A file's views and generated columns are SQL that runs when they are read. They may call SQLite's own functions,
// such as json_extract, of which those that reach outside the database cannot be called from a schema.
void Database::guard_against_file(std::uint64_t file_bytes) {
  sqlite3* const connection = connection_.get();
  const char* harmless_modules[] = {"rtree", "rtree_i32", "json_each", "json_tree", nullptr};
  sqlite3_drop_modules(connection, harmless_modules);
  sqlite3_db_config(connection, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 1, nullptr);
  sqlite3_db_config(connection, SQLITE_DBCONFIG_DEFENSIVE, 1, nullptr);
  sqlite3_db_config(connection, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 0, nullptr);
  sqlite3_db_config(connection, SQLITE_DBCONFIG_ENABLE_FTS3_TOKENIZER, 0, nullptr);
  sqlite3_limit(connection, SQLITE_LIMIT_ATTACHED, 0);
  sqlite3_limit(connection, SQLITE_LIMIT_LENGTH, static_cast<int>(max_row_bytes));
  const auto steps = static_cast<std::int64_t>(200'000'000 + file_bytes * 200);
  budget_ = std::make_shared<StepBudget>(StepBudget{steps / steps_between_checks, steps / steps_between_checks});
  sqlite3_progress_handler(connection, steps_between_checks, StepBudget::spend, budget_.get());
  // A pass reads each page once, so a small cache is faster: it stays in the processor's own.
  execute("PRAGMA cache_size = 64");
}

void Database::fail() const {
  if (vfs_) vfs_->rethrow_failure();
  if (sqlite3_errcode(connection_.get()) == SQLITE_INTERRUPT) {
    throw Error(ErrorKind::limit, failure_lead_ + ": a view takes far more steps than a file of this size can need",
                "save the view's rows as a layer of their own");
  }
  throw Error(ErrorKind::data, fmt::format("{}: {}", failure_lead_, sqlite3_errmsg(connection_.get())));
}

void Database::execute(const std::string& sql) const {
  if (sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

std::vector<std::string> Database::texts(const std::string& sql, std::optional<std::string_view> parameter) const {
  std::vector<std::string> found;
  for (Statement statement(*this, sql, parameter); statement.step();) found.emplace_back(statement[0].text());
  return found;
}

bool Database::has_table(std::string_view name) const {
  return !texts("SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE", name)
              .empty();
}

Statement::Statement(const Database& database, const std::string& sql, std::optional<std::string_view> parameter)
    : database_(database) {
  if (database.budget_) database.budget_->checks_left = database.budget_->checks_for_a_statement;
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(database.connection_.get(), sql.c_str(), -1, &statement, nullptr));
  statement_ = {statement, sqlite3_finalize};
  if (parameter)
    check(sqlite3_bind_text64(statement, 1, parameter->data(), parameter->size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

// A null pointer would bind NULL.
void Statement::bind(int parameter, std::string_view text) {
  check(sqlite3_bind_text64(statement_.get(), parameter, text.empty() ? "" : text.data(), text.size(), SQLITE_STATIC,
                            SQLITE_UTF8));
}

void Statement::bind_blob(int parameter, std::string_view bytes) {
  check(
      sqlite3_bind_blob64(statement_.get(), parameter, bytes.empty() ? "" : bytes.data(), bytes.size(), SQLITE_STATIC));
}

bool Statement::step() {
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) database_.fail();
  return result == SQLITE_ROW;
}

std::string sql_name(std::string_view name) { return in_quotes(name, '`'); }
std::string schema_name(std::string_view name) { return in_quotes(name, '"'); }

std::optional<std::string> pending_changes(const std::string& path) {
  const std::optional<std::string> real = os::real_path(path);
  // A write-ahead log of this size is only a header.
  constexpr std::uint64_t header_bytes = 32;
  for (const std::string_view suffix : {"-wal", "-journal"}) {
    if (real && os::size_of(*real + std::string(suffix)) > header_bytes)
      return (os::exists(path + std::string(suffix)) ? path : *real) + std::string(suffix);
  }
  return {};
}

}  // namespace pql
