// The tables of a recipe's sections. A file is opened once, and serves both the dry run and the real one.
#pragma once

#include "query/flow.h"
#include "recipe/problems.h"

namespace pql {

class RecipeTables {
 public:
  RecipeTables(const Recipe& recipe, const RecipeOptions& host, RecipeProblems& problems);

  // For these, `results` has those of the earlier sections. A table that cannot be had is reported, and one with
  // unknown columns stands in for it.

  /// The constants and lookup tables that a section sees. `first` are those above the first heading.
  Options options_of(std::size_t section, const Options* first, std::span<const HeldResult> results, bool is_dry);
  /// With the tables of its joins open.
  QuerySteps steps_of(std::size_t section, std::span<const HeldResult> results);
  /// For a section that starts from files or a listing. A model sees the `options`.
  OpenTable& table_of(std::size_t section, const Options& options);
  std::shared_ptr<OpenTable> table_of(const HeldResult& result, std::size_t section);

  /// Reports each `type` line whose column none of the tables that it reaches has.
  void check_typed_columns() const;
  /// Makes every file's types final, which takes a pass.
  void settle_types();
  bool is_read_by_model(const std::string& path) const;

  /// While it is set, the warnings of tables wait here, since they may rest on types that are only guessed.
  std::optional<std::vector<std::pair<Diagnostic, std::size_t>>> held_warnings;
  /// The tables will give their warnings again.
  void restart_warnings();

 private:
  ReadOptions for_section(ReadOptions reading, std::size_t section);
  /// The section's job, as the other tables that it names are to inherit it.
  Job::State job_for_other_tables(std::size_t section);
  std::shared_ptr<OpenTable> open_listing(std::size_t section, const Options& options);
  std::shared_ptr<const LookupTable> lookup_table(std::size_t section, const NamedTable& named,
                                                  std::span<const HeldResult> results);
  /// In a dry run, a constant that may look up the rows of a section stays undefined.
  void define(Job::State& job, const RecipeLine* line, OptionValue given,
              const std::set<std::string_view>& tables_of_no_rows);

  const Recipe& recipe_;
  const RecipeOptions& host_;
  RecipeProblems& problems_;
  unsigned threads_ = 0;
  /// By section.
  std::map<std::size_t, std::shared_ptr<OpenTable>> main_tables_;
  /// By the line that names them.
  std::map<const RecipeLine*, JoinStep> joined_files_;
  std::map<const RecipeLine*, std::shared_ptr<const LookupTable>> lookup_files_;
};

}  // namespace pql
