// Watches the sums and the comparisons with dates of one expression as it runs, and words what the rows show of them.
#pragma once

#include <functional>

#include "eval/batch_evaluator.h"
#include "table/source.h"

namespace pql {

class ExpressionWatch {
 public:
  using LocationOf = std::function<RowLocation(std::size_t row)>;

  static bool is_needed(const Program& program) { return !program.sums.empty() || !program.date_comparisons.empty(); }
  explicit ExpressionWatch(const Program& program);

  /// After a window has been evaluated. The `kept` rows are those that no condition has left out.
  void look(const BatchEvaluator& evaluator, ColumnSource& columns, Selection kept, const LocationOf& location_of);
  /// Takes over what was found in later rows.
  void take(ExpressionWatch& later);
  /// `describe` gives the words for a row.
  std::vector<std::pair<Diagnostic, RowLocation>> warnings(
      const std::function<std::string(RowLocation)>& describe) const;

 private:
  /// The rows where a comparison misses its date for some reason.
  struct DateFindings {
    /// The cell goes on to a time, or the date does and the cell does not.
    Finding longer;
    Finding shorter;
    /// One has a T before the time, and the other a blank.
    Finding other_separator;
    /// The cell is empty, or a word such as NA.
    Finding no_date;
    bool has_dates = false;
  };

  void look_at_sums(const BatchEvaluator& evaluator, const LocationOf& location_of);
  Diagnostic sum_warning(const std::string& where) const;
  /// With all that is wrong with it mended.
  std::string mended(const DateComparison& comparison, const DateFindings& found) const;
  Diagnostic placed(Diagnostic warning, Span span) const;

  const Program& program_;
  Finding partial_sums_;
  /// By probe: the term has been missing where another was not.
  std::vector<bool> was_missing_;
  std::vector<DateFindings> dates_;
  std::vector<Word> suspects_;
};

}  // namespace pql
