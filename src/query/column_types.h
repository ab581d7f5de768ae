// What is known so far about the types of a table's columns.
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
#include "table/typing/column_type.h"
#include "table/typing/text_census.h"

namespace pql {

class ColumnTypes {
 public:
  /// Makes a pass over these columns. A brief pass soon stops.
  using Read = std::function<PassReport(std::span<const std::size_t> columns, bool is_brief, std::function<Worker()>)>;

  ColumnTypes(const Source& source, const ReadOptions& options, InstructionSet set, Read read);
  ColumnTypes(const ColumnTypes&) = delete;
  ColumnTypes& operator=(const ColumnTypes&) = delete;

  /// Applies the types that the user gave, and guesses the others.
  void guess();
  /// Makes the types of these columns final.
  PassReport survey(const std::set<std::size_t>& columns) { return gather_evidence(columns, false); }

  const ColumnDecoding& decoding(std::size_t column) const { return columns_[column].decoding; }
  /// Whether a cell that does not fit the column's type is an error rather than a wrong guess.
  bool is_final(std::size_t column) const;
  bool are_final(const std::set<std::size_t>& columns) const;
  /// The file says that it holds whole numbers which fit an integer.
  bool is_declared_integer(std::size_t column) const;
  bool is_forced(std::size_t column) const { return columns_[column].forced.has_value(); }
  /// How a column is stored once the type `date` has respelled it.
  std::optional<Stored> as_dates(std::size_t column) const { return columns_[column].as_dates; }
  MarksInUse marks_in_use() const;
  const Respelling& respelling() const { return respelling_; }
  std::set<std::size_t> all_columns() const;
  /// What a column of text holds, in a sample of its first rows or in all. The first call makes a pass.
  const TextCensus& census(std::size_t column, bool is_sample);

  /// A missing value's spelling applies to every column. So a hint that names one for `column` is no fix if another
  /// column holds it as one of its words. That takes a pass.
  Wording guarding_other_columns(Wording hint, std::size_t column);
  /// Visits the cells that have a value, as text and in the order of the rows. That is a pass.
  void for_each_text(
      std::span<const std::size_t> columns, bool is_sample,
      const std::function<void(std::size_t column, std::string_view, const TextCensus::LocationOf&)>& visit);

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

  std::optional<std::size_t> column_given_a_type(const std::string& name) const;
  void apply_forced_types();
  void apply_dates();
  Notation notation_of(std::size_t column) const;
  bool takes_evidence(std::size_t column) const;
  PassReport gather_evidence(const std::set<std::size_t>& columns, bool first_block_only);

  const Source& source_;
  const ReadOptions& options_;
  InstructionSet set_;
  Read read_;
  std::vector<double> null_values_;
  std::vector<ColumnState> columns_;
  Respelling respelling_;
};

/// The position of the name that the option `type` means by `wanted`.
std::optional<std::size_t> find_typed_column(const std::string& wanted, std::span<const std::string> names,
                                             bool forgives_case);

}  // namespace pql
