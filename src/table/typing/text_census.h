// Counts what a column of text holds, to tell the user which options would read all of it as numbers or as dates.
// A hint that is made from the first odd cell alone may silently lose the others.
#pragma once

#include <array>
#include <functional>
#include <string>

#include "table/source.h"
#include "table/text/loose_date.h"
#include "table/typing/column_type.h"

namespace pql {

class TextCensus {
 public:
  /// Gives the location of a cell, which may take a while to work out.
  using LocationOf = std::function<RowLocation()>;

  /// For `has_true_points`, see `SourceColumn::has_only_true_points`.
  TextCensus(const Notation& notation, bool has_true_points) : notation_(notation), has_true_points_(has_true_points) {}

  /// In the order of the rows.
  void add(std::string_view text, const LocationOf& location);

  bool is_mostly_words() const;
  /// To put it in order as text would give another order than its numbers have.
  bool is_mostly_numbers() const;
  /// Every cell is a number, and short enough to keep all its digits as one.
  bool is_all_short_numbers() const { return ways_[0].leftovers.count == 0 && longest_ <= 15; }
  /// To put it in order as text would give another order than its dates have.
  bool is_mostly_loose_dates() const;
  /// For a sample, which may hold nothing at all.
  bool may_be_loose_dates() const { return loose_dates_ > 0 || cells_ == 0; }

  struct Mend {
    /// Empty when there is nothing to offer.
    Wording hint;
    /// It makes some cells missing.
    bool loses_cells = false;
  };
  /// `spelling` is the column's name in an expression, and `marks` are those of the other columns.
  Mend as_numbers(const Source& source, std::size_t column, const std::string& spelling, MarksInUse marks) const;
  Wording as_dates(const Source& source, const std::string& column) const;

  /// Those of its cells that are numbers are spelled as integers are, unlike 007 or 7.0.
  bool spells_integers_plainly() const { return ways_[0].is_whole && !ways_[0].needs_type; }
  bool has_only_booleans() const { return has_only_booleans_; }
  /// Nothing when the cells fit both orders and would differ.
  std::optional<DateOrder> date_order() const;
  bool has_times() const { return has_times_; }

  /// The first cell that shows each fact.
  Witness number_witness;
  Witness date_witness;

 private:
  /// The cells that one way of reading leaves over.
  struct Leftovers {
    void add(std::string_view text, const LocationOf& location);
    void add_null_options(std::vector<OptionValue>& values) const;
    /// What to do before `--null`, if that would lose a cell with digits in it.
    std::string correction(const Source& source) const;

    std::uint64_t count = 0;
    /// The first few different ones.
    std::vector<Witness> examples;
  };
  struct NumberWay {
    Leftovers leftovers;
    CellKinds kinds;
    /// Some cell is a number only once the column has been given that type.
    bool needs_type = false;
    bool is_whole = true;
  };

  void add_date(std::string_view text, const LocationOf& location);
  std::size_t best_way() const;

  Notation notation_;
  bool has_true_points_;
  std::uint64_t cells_ = 0;
  std::size_t longest_ = 0;
  bool has_only_booleans_ = true;
  bool needs_trim_ = false;
  bool has_commas_ = false;
  bool has_blanks_ = false;
  bool has_dollars_first_ = false;
  /// As the options stand, with `--decimal .`, and with `--decimal ,`.
  std::array<NumberWay, 3> ways_;
  /// Whole numbers of one length, such as codes with leading zeros, have the same order as text.
  std::optional<std::size_t> code_length_;
  bool has_only_codes_ = true;

  Leftovers not_dates_;
  std::uint64_t loose_dates_ = 0;
  bool fits_day_first_ = true;
  bool fits_month_first_ = true;
  bool order_matters_ = false;
  bool has_short_years_ = false;
  bool has_times_ = false;
};

}  // namespace pql
