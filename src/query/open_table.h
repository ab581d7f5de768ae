// A table, and what is known so far about the types of its columns.
//
// A type comes from all of a column's cells, yet one pass usually does. Types are guessed from the first block, and a
// query checks every cell that it converts. If one does not fit, the columns in use are surveyed, which is a pass that
// only looks at their cells, and the query starts again with final types.
#pragma once

#include <functional>
#include <memory>
#include <set>
#include <vector>

#include "query/exec/pipeline.h"
#include "table/io/input.h"
#include "table/typing/column_type.h"
#include "table/typing/text_census.h"

namespace pql {

/// Thrown when a guessed type turns out to be wrong, or when a guess is not good enough. `OpenTable::run` catches it.
struct TypeGuessFailed {};

class OpenTable {
 public:
  OpenTable(const std::string& path, ReadOptions options, Tuning tuning = {})
      : OpenTable(std::span(&path, 1), std::move(options), tuning) {}
  OpenTable(std::span<const std::string> paths, ReadOptions options, Tuning tuning = {});
  /// For a source that is already open, and all in UTF-8.
  OpenTable(std::unique_ptr<Source> source, ReadOptions options, Tuning tuning = {});
  /// For the result of a stage that ran on `origin`.
  OpenTable(std::unique_ptr<Source> source, const OpenTable& origin);

  const Source& source() const { return *source_; }
  const ReadOptions& options() const { return options_; }
  const Tuning& tuning() const { return tuning_; }
  /// Its progress is always 1, since the file has been read by then.
  Workforce workforce() const;
  const ColumnDecoding& decoding(std::size_t column) const { return columns_[column].decoding; }
  /// Whether a cell that does not fit the column's type is an error rather than a wrong guess.
  bool is_final(std::size_t column) const;
  bool is_forced(std::size_t column) const { return columns_[column].forced.has_value(); }
  /// How a column is stored once `--type COL=date` has respelled it.
  std::optional<Stored> as_dates(std::size_t column) const { return columns_[column].as_dates; }
  MarksInUse marks_in_use() const;
  bool has_comment_rows() const { return furthest_.comment_rows.count > 0; }
  /// What a column of text holds, in a sample of its first rows or in all. Null during a pass.
  const TextCensus* census(std::size_t column, bool is_sample);

  /// Calls `attempt` until it has run with the right types, then reports the warnings of that last attempt.
  void run(const std::function<void()>& attempt);
  /// The passes within `use` take at most so many threads, as do those of the tables that it derives from this one.
  void with_max_threads(std::size_t most, const std::function<void()>& use);
  /// For a pass that was made outside `run`.
  void report_later_warnings();

  // Within an attempt:

  /// Says which columns' types the attempt rests on. It must convert every cell of them, or else require
  /// final types.
  void rely_on(std::set<std::size_t> columns);
  /// Throws TypeGuessFailed unless those types and the encoding are final.
  void require_final_types() const;
  /// The same, but takes the file's word that a narrow column of whole numbers holds integers.
  void require_final_or_declared_types() const;
  /// As `require_final_types`, and also throws for a malformed row anywhere in the file.
  void settle_types() const;
  PassReport pass(std::span<const std::size_t> columns, std::function<Worker()> make_worker);
  void warn(Diagnostic warning) { warnings_.push_back(std::move(warning)); }
  /// Throws the first warning so far.
  void refuse_warnings_if_strict() const;

 private:
  struct ColumnState {
    std::optional<Type> forced;
    Evidence evidence;
    bool is_surveyed = false;
    ColumnDecoding decoding;
    std::optional<Stored> as_dates;
    std::shared_ptr<TextCensus> full_census;
    std::shared_ptr<TextCensus> sample_census;
  };

  struct OpenFile {
    std::string path;
    Input input;
    /// Why it is read as Windows-1252, if it was first taken for UTF-8.
    std::optional<NotUtf8> not_utf8 = {};
  };

  void open();
  std::unique_ptr<Source> open_file(OpenFile& file) const;
  void guess_types();
  void note_not_utf8(const NotUtf8& reason);
  std::optional<std::size_t> column_given_a_type(const std::string& name) const;
  void apply_forced_types();
  void apply_dates();
  /// A brief pass, which soon stops, takes one thread and shows no progress.
  PassReport read(std::span<const std::size_t> columns, bool is_brief, std::function<Worker()> make_worker);
  Notation notation_of(std::size_t column) const;
  bool takes_evidence(std::size_t column) const;
  bool are_final(const std::set<std::size_t>& columns) const;
  std::set<std::size_t> all_columns() const;
  PassReport gather_evidence(const std::set<std::size_t>& columns, bool first_block_only);
  void survey();
  std::vector<Diagnostic> all_warnings(bool has_failed) const;
  void report_warnings(const Error* failure);

  ReadOptions options_;
  std::vector<double> null_values_;
  Tuning tuning_;
  std::vector<OpenFile> files_;
  std::string repeated_file_;
  std::unique_ptr<Source> source_;
  std::vector<ColumnState> columns_;
  Respelling respelling_;
  /// Of the pass that has read the most.
  PassReport furthest_;
  bool is_in_pass_ = false;
  std::set<std::size_t> relied_on_;
  bool is_all_seen_ = false;
  /// The malformed row at which a survey had to stop.
  std::optional<Error> fault_;
  std::vector<Diagnostic> warnings_;
  /// The messages already given, so that a second query does not repeat what concerns the file.
  std::set<std::string> reported_;
};

}  // namespace pql
