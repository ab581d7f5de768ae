#include "table/doubts/several_tables.h"

#include <fmt/format.h>

#include "core/text.h"
#include "table/doubts/title.h"
#include "table/typing/cell.h"

namespace pql {

/// `<1` and `12a` are slips in a column of numbers.
bool may_be_heading(const TextCell& cell) {
  const std::string_view text = cell.text.substr(std::min(cell.text.find_first_not_of("<>=~ "), cell.text.size()));
  return is_year(cell.text) ||
         (!looks_numeric(cell.text) && (text.empty() || !is_digit(text[0]) || is_one_of('-', text)));
}

/// Neighbouring columns, with an empty one on either side.
class TableFinder::Side {
 public:
  void add(std::size_t position, const Column& column) {
    if (columns_.empty()) place_ = {column.top, column.bottom, position};
    place_.top = std::min(place_.top, column.top);
    place_.bottom = std::max(place_.bottom, column.bottom);
    place_.right = position;
    columns_.push_back(&column);
  }
  void add(const Side& other) {
    for (const Column* column : other.columns_) add(other.place_.right, *column);
  }

  /// An empty column may be mere spacing, so it takes another sign.
  bool is_apart_from(const Side& right) const {
    if (!is_table() || !right.is_table()) return false;
    std::set<std::string_view> headings;
    for (const Column* column : columns_) headings.insert(column->heading);
    const auto is_repeated = [&](const Column* column) { return headings.contains(column->heading); };
    const bool starts_with_names = right.columns_[0]->numbers == 0 && right.has_numbers() && has_numbers();
    // The last row may merely lack its numbers.
    const bool ends_apart = place_.bottom != right.place_.bottom &&
                            (place_.bottom != right.place_.bottom + 1 || right.columns_[0]->numbers == 0);
    return place_.top != right.place_.top || ends_apart || starts_with_names ||
           std::ranges::any_of(right.columns_, is_repeated);
  }

  /// Without a title, which stands above only one of its columns.
  TablePlace place() const {
    std::vector<RowLocation> tops;
    tops.reserve(columns_.size());
    for (const Column* column : columns_) tops.push_back(column->top);
    std::ranges::sort(tops);
    TablePlace place = place_;
    if (tops.size() > 1) place.top = tops[1];
    return place;
  }

 private:
  bool has_numbers() const {
    return std::ranges::any_of(columns_, [](const Column* column) { return column->numbers > 0; });
  }
  /// Remarks beside a table are scattered, but a table starts with full rows.
  bool is_table() const {
    const auto starts_full = [](const Column* column) {
      return column->first_run >= std::clamp<std::size_t>(column->cells, 2, 3);
    };
    return columns_.size() > 1 && std::ranges::any_of(columns_, starts_full);
  }

  TablePlace place_;
  std::vector<const Column*> columns_;
};

TableFinder::Row::Row(RowLocation row_number, std::uint64_t row_count, std::span<const TextCell> row_cells)
    : number(row_number), count(row_count) {
  for (const TextCell& cell : row_cells) cells.emplace_back(cell.position, cell.text);
}

std::vector<TextCell> TableFinder::Row::view() const {
  std::vector<TextCell> views;
  views.reserve(cells.size());
  for (const auto& [position, text] : cells) views.push_back({position, text});
  return views;
}

void TableFinder::add_row(RowLocation number, bool follows_gap, std::span<const TextCell> cells) {
  constexpr std::size_t max_titles = 3;
  if (cells.empty()) return;
  ++rows_;
  if (candidate_ && is_header_of(*candidate_, cells)) start_table(Row(*candidate_));
  if (candidate_) take_waiting_rows();
  const bool may_start = follows_gap || !titles_.empty();
  if (rows_ == 1 || (declared_headers_.contains(number) && may_start) || repeats_header(cells))
    return start_table({number, rows_, cells});
  if (may_start && std::ranges::all_of(cells, may_be_heading) && !looks_numeric(cells[0].text)) {
    if (cells.size() > 1) {
      candidate_.emplace(number, rows_, cells);
      return;
    }
    if (titles_.size() < max_titles) return titles_.push_back({number, rows_, cells});
  }
  take_waiting_rows();
  take(number, rows_, cells);
}

bool TableFinder::repeats_header(std::span<const TextCell> cells) const {
  const auto is_same = [](const TextCell& cell, const auto& heading) { return cell.text == heading.second; };
  return cells.size() > 1 && std::ranges::equal(cells, header_, is_same) && rows_in_table_ > 1 &&
         std::ranges::all_of(cells, may_be_heading) && columns_.begin()->second.texts.count(cells[0].text) == 0 &&
         std::ranges::any_of(
             columns_, [](const auto& entry) { return entry.second.numbers > 0 || entry.second.texts.size() > 1; });
}

bool TableFinder::is_header_of(const Row& row, std::span<const TextCell> below) const {
  if (row.cells[0].second.ends_with(':') || rows_in_table_ < 2) return false;
  static const Column empty;
  std::size_t signs = 0;
  for (const auto& [position, text] : row.cells) {
    const auto found = columns_.find(position);
    const Column& above = found != columns_.end() ? found->second : empty;
    const bool is_like_codes =
        above.words > 0 && above.words_with_digits == above.words && std::ranges::any_of(text, is_digit);
    if (above.texts.contains(text) || (is_year(text) ? above.years > 0 : is_like_codes)) return false;
    const auto under = std::ranges::find(below, position, &TextCell::position);
    if (is_missing_text(text) || is_word_for_missing(text) || (under != below.end() && under->text == text))
      return false;
    const bool ends_numbers = above.numbers > 0 && above.words == 0;
    const bool starts_numbers = above.numbers == 0 && under != below.end() && looks_numeric(under->text);
    // One value may be a year by chance.
    if (ends_numbers || starts_numbers) signs += is_year(text) ? 1U : 2U;
  }
  return signs >= 2;
}

void TableFinder::start_table(const Row& header) {
  titles_.clear();
  candidate_.reset();
  end_table();
  header_ = header.cells;
  place_.top = header.number;
  take(header.number, header.count, header.view());
}

void TableFinder::take_waiting_rows() {
  if (candidate_) titles_.push_back(*std::exchange(candidate_, {}));
  for (const Row& row : titles_) take(row.number, row.count, row.view());
  titles_.clear();
}

void TableFinder::take(RowLocation number, std::uint64_t count, std::span<const TextCell> cells) {
  place_.bottom = number;
  place_.rows_to_bottom = count;
  ++rows_in_table_;
  auto entry = columns_.begin();
  for (const auto& [position, text] : cells) {
    if (entry == columns_.end() || entry->first != position) entry = columns_.try_emplace(position).first;
    Column& column = entry++->second;
    if (column.cells == 0 || (column.first_run == column.cells && column.last_count + 1 == count)) ++column.first_run;
    column.bottom = number;
    column.last_count = count;
    if (column.cells++ == 0) {
      column.top = number;
      column.heading = text;
    } else if (column.cells > sampled_rows || is_missing_text(text)) {
      continue;
    } else if (looks_numeric(text)) {
      ++column.numbers;
      column.years += is_year(text) ? 1U : 0U;
    } else {
      ++column.words;
      column.words_with_digits += std::ranges::any_of(text, is_digit) ? 1U : 0U;
      column.texts.emplace(text);
    }
  }
}

void TableFinder::end_table() {
  if (columns_.empty()) return;
  place_.left = columns_.begin()->first;
  place_.right = columns_.rbegin()->first;
  stacked_.push_back(place_);
  std::vector<Side> neighbours;
  std::size_t reach = 0;
  for (const auto& [position, column] : columns_) {
    if (neighbours.empty() || position > reach + 1) neighbours.emplace_back();
    neighbours.back().add(position, column);
    reach = std::max({reach, position, joined_.contains(position) ? joined_[position] : 0});
  }
  std::vector<Side> sides;
  for (const Side& side : neighbours) {
    if (sides.empty() || sides.back().is_apart_from(side)) {
      sides.push_back(side);
    } else {
      sides.back().add(side);
    }
  }
  for (const Side& side : sides) cut_.push_back(sides.size() > 1 ? side.place() : place_);
  columns_.clear();
  rows_in_table_ = 0;
}

std::vector<TablePlace> TableFinder::finish(bool looks_sideways) {
  take_waiting_rows();
  end_table();
  return looks_sideways ? cut_ : stacked_;
}

Problem several_tables_warning(const Source& source, std::string_view place, RowLocation row,
                               std::span<const Wording> choices, bool are_fixes) {
  constexpr std::size_t most_listed = 20;
  Wording hint = "read one at a time, with ";
  const std::size_t listed_count = std::min(choices.size(), most_listed);
  for (std::size_t i = 0; i < listed_count; ++i)
    hint += (i == 0 ? "" : " or ") + fix_if(are_fixes, "Read only one of the tables", choices[i]);
  if (listed_count < choices.size()) hint += ", and so on";
  return Problem("several-tables",
                 fmt::format("{} is read as one table, but seems to hold {}: another starts at {}", source.name,
                             choices.size(), place),
                 std::move(hint))
      .at(source.locate(row))
      .with("tables", choices.size());
}

}  // namespace pql
