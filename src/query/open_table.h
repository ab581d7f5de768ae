// A table, and what is known so far about the types of its columns.
//
// A type comes from all of a column's cells, yet one pass usually does. Types are guessed from the first block, and a
// query checks every cell that it converts. On a surprise, the columns in use are surveyed and the query starts again.
#pragma once

#include <functional>
#include <memory>
#include <set>
#include <vector>

#include "query/pipeline.h"
#include "table/column_type.h"
#include "table/input.h"

namespace pql {

/// Thrown when the guessed types turn out to be wrong, or not to be good enough.
struct Surprise {};

class OpenTable {
 public:
  OpenTable(const std::string& path, const ReadOptions& options, Tuning tuning = {})
      : OpenTable(open_input(path, options), options, tuning) {}
  OpenTable(Input input, ReadOptions options, Tuning tuning = {});
  /// For a source that pql made itself, whose `types` are known. The other settings are those of `like`.
  OpenTable(std::unique_ptr<Source> source, const std::vector<Type>& types, const OpenTable& like);

  const Source& source() const { return *source_; }
  const ReadOptions& options() const { return options_; }
  const Tuning& tuning() const { return tuning_; }
  const Reading& reading(std::size_t column) const { return columns_[column].reading; }
  /// Whether a cell that does not fit the column's type is an error rather than a surprise.
  bool is_certain(std::size_t column) const;

  /// Calls `attempt` until it has run with the right types, then reports the warnings of that last attempt.
  void run(const std::function<void()>& attempt);

  // Within an attempt:

  /// Says which columns' types the attempt rests on. It must convert every cell of them, or else insist.
  void rely_on(std::set<std::size_t> columns);
  /// Throws a Surprise unless the whole file has been seen, and so those types and the encoding are certain.
  void insist_on_certainty(bool needs_every_row);
  PassReport pass(std::span<const std::size_t> columns, std::function<Worker()> make_worker);
  void warn(Diagnostic warning) { warnings_.push_back(std::move(warning)); }

 private:
  struct ColumnState {
    std::optional<Type> forced;
    Evidence evidence;
    bool is_surveyed = false;
    Reading reading;
  };

  void open();
  void reopen_as_windows_1252(const NotUtf8& reason);
  void apply_forced_types();
  Notation notation_of(std::size_t column) const;
  bool takes_evidence(std::size_t column) const;
  bool are_certain(const std::set<std::size_t>& columns) const;
  std::set<std::size_t> all_columns() const;
  PassReport gather_evidence(const std::set<std::size_t>& columns, bool first_block_only);
  void survey();
  void report_warnings();

  ReadOptions options_;
  Tuning tuning_;
  Input input_;
  std::unique_ptr<Source> source_;
  std::vector<ColumnState> columns_;
  std::set<std::size_t> relied_on_;
  bool is_all_seen_ = false;
  /// The malformed row at which a survey had to stop.
  std::optional<Error> fault_;
  std::vector<Diagnostic> warnings_;
  /// The messages already given, so that a second query does not repeat what concerns the file.
  std::set<std::string> reported_;
};

}  // namespace pql
