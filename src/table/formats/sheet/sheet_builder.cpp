#include "table/formats/sheet/sheet_builder.h"

#include <fmt/format.h>

#include <array>
#include <deque>

#include "core/text.h"
#include "table/formats/sheet/sheet_header.h"
#include "table/formats/sheet/sheet_warnings.h"
#include "table/formats/sheet/text_rows.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

using Form = SheetCell::Form;

/// A number that was typed in makes it a record, whatever formula stands beside it.
bool holds_totals(const SheetRow& row) {
  const auto is_typed_number = [&](const PlacedCell& cell) {
    return cell.origin == SheetCell::Origin::typed && cell.form == Form::number && !row.inherits(cell);
  };
  const auto is_total = [&](const PlacedCell& cell) {
    return cell.origin == SheetCell::Origin::total && !row.inherits(cell);
  };
  return std::ranges::any_of(row.cells, is_total) && std::ranges::none_of(row.cells, is_typed_number);
}

class SheetBuilder {
 public:
  SheetBuilder(const Sheet& sheet, const SheetChoice& choice, const Input& input, ReadOptions options,
               const Tuning& tuning)
      : sheet_(sheet),
        choice_(choice),
        options_(std::move(options)),
        skips_rows_(options_.skip_first > 0 || options_.skip_last > 0),
        table_(std::make_unique<TextRows>(tuning)) {
    table_->name = input.name;
    table_->unit = "row";
    if (choice.table && options_.range.empty()) {
      region_ = choice.table->data();
      options_.has_header &= choice.table->has_header;
    }
    region_ = CellRange::parse(options_.range).value_or(region_);
    for (const DeclaredTable& table : choice.tables) {
      if (table.has_totals) declared_totals_.emplace(table.range.bottom, table.range);
      finder_.declare_header(table.range.top);
    }
  }

  void add_row(SheetRow& row) {
    if (static_cast<std::uint64_t>(row.number) <= options_.skip.value_or(0)) return;
    std::erase_if(row.cells, [&](const PlacedCell& cell) { return !region_.holds(row.number, cell.column); });
    const auto is_value = [&](const PlacedCell& cell) { return !row.inherits(cell) && !trimmed(cell.text).empty(); };
    if (std::ranges::none_of(row.cells, is_value)) return;
    for (PlacedCell& cell : row.cells) {
      // --decimal is meant for numbers that were typed as text. It must not make thousands of a true number's decimals.
      if (cell.form == Form::number && options_.decimal == ',') std::ranges::replace(cell.text, '.', ',');
    }
    if (options_.comment && row.cells[0].text.starts_with(*options_.comment)) {
      if (last_row_ + 1 == row.number) last_row_ = row.number;
    } else if (is_in_body_) {
      take_body_row(row);
    } else {
      sample_.push_back(row);
      if (sample_.size() == sampled_rows) take_header_from_sample();
    }
  }

  std::unique_ptr<Source> finish(std::string format) {
    if (!is_in_body_ && sample_.empty()) {
      const std::string part =
          is_chosen() ? fmt::format("the range {} of ", options_.range.empty() ? region_.text() : options_.range) : "";
      throw Problem("empty-table", part + table_->name + " is empty: it has no header row");
    }
    if (!is_in_body_) take_header_from_sample();
    table_->end_block();
    table_->properties = {{"format", std::move(format)}, {"sheet", choice_.sheet_name}};
    if (choice_.table) table_->properties.emplace_back("table", choice_.table->name);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i].is_used) add_column(i);
    }
    if (!warn_of_other_tables()) look_for_odd_rows();
    if (options_.has_header) warn_if_header_is_data(*table_, header_row_);
    if (merged_texts_.count > 0) table_->notes.push_back(merged_text_note(*table_, merged_texts_));
    warn_of_uncalculated(*table_, sheet_, choice_.sheet_name, region_);
    return std::move(table_);
  }

 private:
  struct Column {
    std::string heading;
    bool is_used = false;
    bool has_date = false;
    bool has_timestamp = false;
    bool has_other = false;
    bool has_typed_point = false;
    MergesFound merged_numbers;
  };

  /// The user has said where the table is.
  bool is_chosen() const { return choice_.table || !options_.range.empty(); }

  void take_header_from_sample() {
    std::size_t left = SIZE_MAX;
    std::size_t right = 0;
    for (const SheetRow& row : sample_) {
      left = std::min(left, row.cells.front().column);
      right = std::max(right, row.cells.back().column);
    }
    columns_.resize(right + 1);
    keeps_blank_rows_ = left == right;
    header_row_ = last_row_ = sample_[0].number;
    const std::size_t body = options_.has_header ? take_header() : 0;
    for (const SheetRow& row : std::span(sample_).subspan(body)) take_body_row(row);
    is_in_body_ = true;
    sample_.clear();
  }

  /// Gives the position in the sample of the first row of data.
  std::size_t take_header() {
    const bool may_have_title = !options_.skip && !is_chosen();
    const SheetHeader header(sample_, choice_.tables, options_, may_have_title);
    header_row_ = sample_[header.first].number;
    last_row_ = sample_[header.end - 1].number;
    options_.skip_first = std::max(options_.skip_first, rows_skipped_ = header.rows_under_header);
    if (header.first > 0) table_->notes.push_back(title_note(*table_, header_row_));
    if (last_row_ > header_row_) table_->notes.push_back(merged_header_note(*table_, header_row_, last_row_));
    if (const std::optional<std::int64_t> likely = may_have_title ? header.fuller_row() : std::nullopt) {
      table_->notes.push_back(
          Problem("doubtful-header",
                  table_->describe_row(header_row_) + " is taken as the header, but names few of the columns",
                  say("if the header is row {}, give {}", *likely,
                      fix("Take a later row as the header", option("skip", std::to_string(*likely - 1)))))
              .at(table_->locate(header_row_)));
    }
    std::vector<TextCell> cells;
    for (auto& [position, heading] : header.headings()) {
      columns_[position] = {.heading = std::move(heading), .is_used = true};
      cells.push_back({position, columns_[position].heading});
    }
    for (const PlacedCell& cell : sample_[header.first].cells) {
      if (cell.merge != nullptr) finder_.join_columns(cell.column, cell.merge->right);
    }
    finder_.add_row(header_row_, false, cells);
    return header.end;
  }

  void take_body_row(const SheetRow& row) {
    if (rows_skipped_ < options_.skip_first) {
      ++rows_skipped_;
      last_row_ = row.number;
      return;
    }
    if (options_.skip_last == 0) return add_body_row(row);
    waiting_.push_back(row);
    if (waiting_.size() <= options_.skip_last) return;
    add_body_row(waiting_.front());
    waiting_.pop_front();
  }

  void add_body_row(const SheetRow& row) {
    if (first_rows_.size() < sampled_rows) first_rows_.push_back(row);
    last_rows_[body_rows_++ % last_rows_.size()] = row;
    for (std::int64_t blank = last_row_ + 1; keeps_blank_rows_ && blank < row.number; ++blank)
      table_->add_row(blank, {});
    cells_.clear();
    if (row.cells.back().column >= columns_.size()) columns_.resize(row.cells.back().column + 1);
    for (const PlacedCell& cell : row.cells) {
      if (cell.merge != nullptr) look_at_merge(row, cell);
      if (cell.text.empty()) continue;
      Column& column = columns_[cell.column];
      column.is_used = true;
      (cell.form == Form::date        ? column.has_date
       : cell.form == Form::timestamp ? column.has_timestamp
                                      : column.has_other) = true;
      column.has_typed_point |= cell.form == Form::text && is_one_of('.', cell.text) && looks_numeric(cell.text);
      cells_.push_back({cell.column, cell.text});
    }
    if (holds_totals(row)) totals_.insert(row.number);
    const auto declared = declared_totals_.find(row.number);
    if (declared != declared_totals_.end() && declared->second.overlaps(region_)) totals_.insert(row.number);
    table_->add_row(row.number, cells_);
    if (!is_chosen()) finder_.add_row(row.number, row.number > last_row_ + 1, cells_);
    last_row_ = row.number;
  }

  void look_at_merge(const SheetRow& row, const PlacedCell& cell) {
    const CellRange& range = *cell.merge;
    if (row.inherits(cell))
      return (cell.text.empty() ? columns_[cell.column].merged_numbers : merged_texts_).add(range);
    for (std::size_t covered = cell.column + 1; covered <= range.right && covered < columns_.size(); ++covered) {
      if (!columns_[covered].is_used) continue;
      if (cell.is_quantity()) {
        columns_[covered].merged_numbers.add(range);
      } else if (row.cells.size() == 1) {
        return merged_rows_.push_back(&range);
      }
    }
  }

  void add_column(std::size_t position) {
    const Column& column = columns_[position];
    using enum Stored::Kind;
    SourceColumn added{options_.has_header ? column.heading : fmt::format("c{}", positions_.size() + 1),
                       {column.has_other       ? untyped
                        : column.has_timestamp ? timestamp
                        : column.has_date      ? date
                                               : untyped}};
    added.has_only_true_points = !column.has_typed_point;
    if (column.merged_numbers.count > 0)
      added.warning =
          std::make_shared<const Diagnostic>(merged_number_warning(*table_, added.name, column.merged_numbers));
    table_->add_column(std::move(added), position);
    positions_.push_back(position);
  }

  bool warn_of_other_tables() {
    const std::vector<CellRange> ranges = table_ranges(finder_.finish(true), choice_.tables);
    if (is_chosen() || ranges.size() < 2) return false;

    table_->notes.push_back(several_ranges_warning(*table_, ranges, choice_.tables, !skips_rows_));
    return true;
  }

  TextRow texts_of(const SheetRow& row) const {
    TextRow texts(positions_.size());
    for (const PlacedCell& cell : row.cells) {
      const auto found = std::ranges::lower_bound(positions_, cell.column);
      if (!cell.text.empty()) texts[static_cast<std::size_t>(found - positions_.begin())] = cell.text;
    }
    return texts;
  }

  void look_for_odd_rows() {
    // Where most rows have such formulas, they are the data.
    if (2 * totals_.size() > body_rows_ + 2) totals_.clear();
    std::vector<TextRow> first;
    std::vector<TextRow> last;
    std::vector<std::int64_t> last_numbers;
    first.reserve(first_rows_.size());
    for (const SheetRow& row : first_rows_) first.push_back(texts_of(row));
    std::vector<bool> are_totals;
    for (std::size_t i = body_rows_ - std::min(body_rows_, last_rows_.size()); i < body_rows_; ++i) {
      const SheetRow& row = last_rows_[i % last_rows_.size()];
      last.push_back(texts_of(row));
      last_numbers.push_back(row.number);
      are_totals.push_back(totals_.contains(row.number));
    }
    table_->detect_footer_rows(options_, {first, last, first.size() == body_rows_, are_totals});
    const std::size_t trailing = table_->odd_rows.trailing.size();
    const std::int64_t foot = trailing > 0 ? last_numbers[last_numbers.size() - trailing] : last_row_ + 1;
    totals_.erase(totals_.lower_bound(foot), totals_.end());
    if (!totals_.empty())
      mark_inner_totals(*table_, sheet_, totals_, {header_row_ + 1, foot - 1, region_.left, region_.right}, positions_);
    MergesFound headings;
    for (const CellRange* range : merged_rows_) {
      if (range->top < foot) headings.add(*range);
    }
    if (headings.count > 0) table_->notes.push_back(merged_row_warning(*table_, headings));
  }

  const Sheet& sheet_;
  const SheetChoice& choice_;
  ReadOptions options_;
  /// The user's counts of rows would not fit another range.
  bool skips_rows_;
  std::unique_ptr<TextRows> table_;
  CellRange region_ = CellRange::whole_sheet();
  /// The first rows wait here until the header has been found.
  std::vector<SheetRow> sample_;
  bool is_in_body_ = false;
  std::vector<Column> columns_;
  /// Of the columns that are used.
  std::vector<std::size_t> positions_;
  /// In a sheet of one column, a blank row between values is a missing value.
  bool keeps_blank_rows_ = false;
  std::int64_t header_row_ = 0;
  std::int64_t last_row_ = 0;
  std::vector<TextCell> cells_;
  std::size_t rows_skipped_ = 0;
  /// The newest rows wait here, since `skip_last` of them are left out.
  std::deque<SheetRow> waiting_;
  /// Copies of the rows at both ends. Row i of the body is at i modulo the size of `last_rows_`.
  std::vector<SheetRow> first_rows_;
  std::array<SheetRow, max_footer_rows> last_rows_;
  std::size_t body_rows_ = 0;
  TableFinder finder_;
  /// The tables that end in a row of totals, by that row.
  std::map<std::int64_t, CellRange> declared_totals_;
  /// The rows that the file shows to hold totals.
  std::set<std::int64_t> totals_;
  MergesFound merged_texts_;
  /// Texts that are merged across several columns, in a row of their own.
  std::vector<const CellRange*> merged_rows_;
};

}  // namespace

void check_range_option(const ReadOptions& options) {
  if (options.range.empty() || (CellRange::parse(options.range) && is_one_of(':', options.range))) return;
  throw Problem("wrong-usage", say("{} is not a range of cells", option("range", options.range)),
                say("give its corners, as in {}, or {} for all rows from there on; a sheet or a table is named with {}",
                    option("range", "A3:F40"), option("range", "A3:F"), option("layer")));
}

std::unique_ptr<Source> table_in_sheet(const Sheet& sheet, const SheetChoice& choice, const Input& input,
                                       const ReadOptions& options, const Tuning& tuning, std::string format) {
  SheetBuilder builder(sheet, choice, input, options, tuning);
  sheet.for_each_row([&](SheetRow& row) { builder.add_row(row); });
  return builder.finish(std::move(format));
}

}  // namespace pql
