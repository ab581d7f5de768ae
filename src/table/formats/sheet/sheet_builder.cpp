#include "table/formats/sheet/sheet_builder.h"

#include <fmt/format.h>

#include "core/text.h"
#include "table/io/archive/expansion.h"

namespace pql {

using Form = SheetCell::Form;

SheetBuilder::SheetBuilder(const Input& input, const ReadOptions& options, const Tuning& tuning)
    : options_(options), file_bytes_(input.file->size()), table_(std::make_unique<TextRows>(tuning)) {
  table_->name = input.name;
  table_->unit = "row";
}

void SheetBuilder::add_cell(std::int64_t row, std::size_t column, const SheetCell& value) {
  if (value.text.empty() || static_cast<std::uint64_t>(row) <= options_.skip.value_or(0)) return;
  if (row != row_.number) end_row();
  row_.number = row;
  if ((row_bytes_ += value.text.size()) > max_row_bytes) {
    throw Problem("limit-reached",
                  fmt::format("{} passes the limit of {}", table_->describe_row(row), size_text(max_row_bytes)))
        .at(table_->locate(row));
  }
  Cell& cell = row_.cells.emplace_back(Cell{value, column});
  // --decimal is meant for numbers that were typed as text. It must not make thousands of a true number's decimals.
  if (cell.form == Form::number && options_.decimal == ',') std::ranges::replace(cell.text, '.', ',');
}

void SheetBuilder::end_row() {
  const bool is_blank = std::ranges::all_of(row_.cells, [](const Cell& cell) { return trimmed(cell.text).empty(); });
  if (!is_blank && row_.cells[0].text[0] == options_.comment) {
    if (last_row_ + 1 == row_.number) last_row_ = row_.number;
  } else if (!is_blank && is_in_body_) {
    take_body_row(row_);
  } else if (!is_blank) {
    sample_.push_back(row_);
    if (sample_.size() == sampled_rows) take_header_from_sample();
  }
  // Cells may repeat one long text, and so expand further than the XML does.
  expanded_bytes_ += row_bytes_ + row_.cells.size() * sizeof(std::uint64_t);
  check_expansion(table_->name, file_bytes_, expanded_bytes_);
  row_.cells.clear();
  row_bytes_ = 0;
}

void SheetBuilder::take_header_from_sample() {
  std::size_t left = SIZE_MAX;
  std::size_t right = 0;
  for (const Row& row : sample_) {
    left = std::min(left, row.cells.front().column);
    right = std::max(right, row.cells.back().column);
  }
  std::vector<RowOutline> outlines;
  for (std::size_t i = 0; i < sample_.size(); ++i) {
    RowOutline& outline = outlines.emplace_back();
    outline.follows_gap = i > 0 && sample_[i].number > sample_[i - 1].number + 1;
    for (const Cell& cell : sample_[i].cells) outline.add_cell(cell.column - left, cell.text);
  }
  const std::size_t header = options_.has_header && !options_.skip ? find_header(outlines) : 0;
  if (header > 0) table_->notes.push_back(title_note(*table_, sample_[header].number));
  if (options_.has_header && !options_.skip)
    warn_if_header_is_lower(std::span(outlines).subspan(header), sample_[header].number);
  columns_.resize(right + 1);
  keeps_blank_rows_ = left == right;
  header_row_ = last_row_ = sample_[header].number;
  for (const Cell& cell : sample_[header].cells) columns_[cell.column] = Column{cell.text};
  for (const Row& row : std::span(sample_).subspan(options_.has_header ? header + 1 : 0)) take_body_row(row);
  is_in_body_ = true;
  sample_.clear();
}

/// In a CSV file, a row that is wider than the header is an error. A sheet has no such check against a missed title.
void SheetBuilder::warn_if_header_is_lower(std::span<const RowOutline> outlines, std::int64_t number) {
  const auto is_much_fuller = [&](const RowOutline& row) {
    return row.values >= 2 * outlines[0].values && row.values > 2;
  };
  const auto first = std::ranges::find_if(outlines, is_much_fuller);
  if (2 * std::ranges::count_if(outlines, is_much_fuller) < std::ssize(outlines)) return;
  const std::int64_t likely = sample_[sample_.size() - static_cast<std::size_t>(outlines.end() - first)].number;
  table_->notes.push_back(
      Problem("doubtful-header", table_->describe_row(number) + " is taken as the header, but names few of the columns",
              say("if the header is row {}, give {}", likely,
                  fix("Take a later row as the header", option("skip", std::to_string(likely - 1)))))
          .at(table_->locate(number)));
}

void SheetBuilder::take_body_row(const Row& row) {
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

void SheetBuilder::add_body_row(const Row& row) {
  if (first_rows_.size() < sampled_rows) first_rows_.push_back(row);
  last_rows_[body_rows_++ % last_rows_.size()] = row;
  for (std::int64_t blank = last_row_ + 1; keeps_blank_rows_ && blank < row.number; ++blank) table_->add_row(blank, {});
  last_row_ = row.number;
  cells_.clear();
  if (row.cells.back().column >= columns_.size()) columns_.resize(row.cells.back().column + 1);
  for (const Cell& cell : row.cells) {
    std::optional<Column>& known = columns_[cell.column];
    Column& column = known ? *known : known.emplace();
    (cell.form == Form::date        ? column.has_date
     : cell.form == Form::timestamp ? column.has_timestamp
                                    : column.has_other) = true;
    cells_.push_back({cell.column, cell.text});
  }
  table_->add_row(row.number, cells_);
}

void SheetBuilder::detect_footer_rows() {
  std::vector<std::size_t> positions;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i]) positions.push_back(i);
  }
  const auto text_of = [&](const Row& row) {
    TextRow texts(positions.size());
    for (const Cell& cell : row.cells)
      texts[static_cast<std::size_t>(std::ranges::lower_bound(positions, cell.column) - positions.begin())] = cell.text;
    return texts;
  };
  std::vector<TextRow> first;
  std::vector<TextRow> last;
  std::ranges::transform(first_rows_, std::back_inserter(first), text_of);
  for (std::size_t i = body_rows_ - std::min(body_rows_, last_rows_.size()); i < body_rows_; ++i)
    last.push_back(text_of(last_rows_[i % last_rows_.size()]));
  table_->detect_footer_rows(options_, first, last, first.size() == body_rows_);
  if (options_.has_header) warn_if_header_is_data(*table_, header_row_);
}

std::unique_ptr<Source> SheetBuilder::finish(std::string format, std::string sheet) {
  end_row();
  if (!is_in_body_ && sample_.empty()) throw Problem("empty-table", table_->name + " is empty: it has no header row");
  if (!is_in_body_) take_header_from_sample();
  table_->end_block();
  table_->properties = {{"format", std::move(format)}, {"sheet", std::move(sheet)}};
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const std::optional<Column>& column = columns_[i];
    if (!column) continue;
    using enum Stored::Kind;
    const Stored::Kind kind = column->has_other       ? untyped
                              : column->has_timestamp ? timestamp
                              : column->has_date      ? date
                                                      : untyped;
    table_->add_column({options_.has_header ? column->heading : fmt::format("c{}", table_->columns.size() + 1), {kind}},
                       i);
  }
  detect_footer_rows();
  return std::move(table_);
}

}  // namespace pql
