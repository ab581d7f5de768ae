// Finds the rows at either end of a table that are probably not data: units under the header, and totals or notes at
// the foot. They are still read. The user is warned, and told which option leaves them out.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace pql {

using TextRow = std::vector<std::string>;

/// At most so many rows at the foot are looked at.
constexpr std::size_t max_footer_rows = 8;

struct OddRows {
  std::vector<TextRow> leading;
  std::vector<TextRow> trailing;
  /// One of the trailing rows holds totals, rather than a note.
  bool has_totals = false;
  /// Words such as `Subtotal` that mark rows among the others, and their column.
  std::vector<std::string> inner_labels;
  std::size_t inner_column = 0;
  /// Every row was looked at, so there is no other such word.
  bool has_all_inner_labels = false;
};

/// `first` are some rows from the top of the body, and `last` some from its foot. If the table `is_short`, `first` are
/// all of its rows.
OddRows find_odd_rows(std::span<const TextRow> first, std::span<const TextRow> last, bool is_short);

/// Whether a header holds numbers, other than a run of years or ages.
bool looks_like_data(const TextRow& header);

}  // namespace pql
