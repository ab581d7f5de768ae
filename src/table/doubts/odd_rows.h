// Finds the rows at either end of a table that are probably not data: units under the header, and totals or notes at
// the foot. They are still read. The user is warned, and told which option leaves them out.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pql {

using TextRow = std::vector<std::string>;

struct TextCell {
  std::size_t position = 0;
  std::string_view text;
};

/// At most so many rows at the foot are looked at.
constexpr std::size_t max_footer_rows = 8;

/// The words in one column that mark rows of totals among the others.
struct TotalLabels {
  /// For all such labels of a column. False if there are too many to tell apart.
  bool add_all(std::vector<std::string> labels);
  bool has_pattern(std::string_view cell) const;
  bool has(std::string_view cell) const;

  /// Such as `Subtotal`.
  std::vector<std::string> words;
  /// What stands before or after the name of each group, as ` Total` does in `SB Total`. These are set where there may
  /// be too many labels to list.
  std::string prefix;
  std::string suffix;
};

struct OddRows {
  std::vector<TextRow> leading;
  std::vector<TextRow> trailing;
  /// One of the trailing rows holds totals, rather than a note.
  bool has_totals = false;
  /// By column.
  std::map<std::size_t, TotalLabels> inner_labels;
  /// There is no row of totals that those miss.
  bool has_all_inner_labels = false;
};

/// Some rows from the top of a table's body, and some from its foot.
struct TableEnds {
  std::span<const TextRow> first;
  std::span<const TextRow> last;
  /// `first` are all of its rows.
  bool is_short = false;
  /// For each of `last`, whether the file shows it to hold totals. It may be empty.
  std::vector<bool> are_totals = {};
};

OddRows find_odd_rows(const TableEnds& ends);

/// Such as `unknown` or `dead`.
bool is_word_for_missing(std::string_view text);
/// A whole number from 1800 to 2500.
bool is_year(std::string_view text);

/// Whether a header holds numbers, other than a run of years or ages.
bool looks_like_data(const TextRow& header);

}  // namespace pql
