// All the sheets are in one part. A cell has its value in an attribute, and the text that it shows in paragraphs:
//
//   <table name="Stands"><table-row number-rows-repeated="2">
//     <table-cell value-type="percentage" value="0.4" number-columns-repeated="3"><p>40%</p></table-cell>
#include "table/formats/sheet/ods_source.h"

#include <fmt/format.h>

#include <set>
#include <tuple>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/formats/sheet/sheet_builder.h"
#include "table/formats/sheet/xml_part.h"

namespace pql {
namespace {

std::int64_t count_in(std::string_view attribute) {
  return std::clamp<std::int64_t>(parse_whole(attribute).value_or(1), 1, INT32_MAX);
}

/// Finds the cell styles that show a time as a duration, whose hours run on past 24.
class DurationStyles final : public XmlPartHandler {
 public:
  void start(std::string_view name, XmlAttributes attributes) override {
    if (name == "time-style" && attributes["truncate-on-overflow"] == "false") formats_.emplace(attributes["name"]);
    if (name == "style" && formats_.contains(attributes["data-style-name"])) styles_.emplace(attributes["name"]);
    if (name == "table") by_column_.clear();
    if (name == "table-column" && by_column_.size() < max_columns) {
      const auto repeats = static_cast<std::size_t>(count_in(attributes["number-columns-repeated"]));
      by_column_.resize(std::min(by_column_.size() + repeats, max_columns),
                        styles_.contains(attributes["default-cell-style-name"]));
    }
  }

  /// A cell without a style has that of its column.
  bool has(std::string_view style, std::size_t column) const {
    return style.empty() ? column < by_column_.size() && by_column_[column] : styles_.contains(style);
  }

 private:
  std::set<std::string, std::less<>> formats_;
  std::set<std::string, std::less<>> styles_;
  std::vector<bool> by_column_;
};

/// Lists the sheets and their tables, and gives the cells of one sheet to `out`.
class ContentReader final : public XmlPartHandler {
 public:
  explicit ContentReader(const ZipArchive& archive, std::size_t sheet = SIZE_MAX, Sheet* out = nullptr)
      : archive_(archive), wanted_sheet_(sheet), out_(out) {
    if (out != nullptr && archive.find("styles.xml") != nullptr) read_xml_part(archive, "styles.xml", durations_);
  }

  void start(std::string_view name, XmlAttributes attributes) override {
    if (cell_depth_ > 0) return start_in_cell(name, attributes);
    if ((name == "table-cell" || name == "covered-table-cell") && !names.empty()) return start_cell(attributes);
    if (out_ != nullptr) durations_.start(name, attributes);
    if (name == "table") {
      names.emplace_back(attributes["name"]);
      holds_data.push_back(false);
      row_ = 1;
    } else if (name == "table-row") {
      row_repeats_ = count_in(attributes["number-rows-repeated"]);
      column_ = 0;
      row_cells_.clear();
    } else if (name == "database-range") {
      add_table(attributes);
    }
  }

  void text(std::string_view piece) override {
    if (cell_depth_ > 1 && skipped_from_ == 0) show(piece);
  }

  void end(std::string_view name) override {
    if (cell_depth_ == skipped_from_) skipped_from_ = 0;
    if (cell_depth_ > 0) {
      if (--cell_depth_ == 0) end_cell();
    } else if (name == "table-row") {
      end_row();
    }
  }

  bool is_done() const override { return out_ != nullptr && names.size() > wanted_sheet_ + 1; }
  std::string place() const override { return names.empty() ? "" : ", in " + row_name(); }

  std::vector<std::string> names;
  std::vector<bool> holds_data;
  std::vector<DeclaredTable> tables;

 private:
  struct RepeatedCell {
    std::int64_t column;
    std::int64_t repeats;
    SheetCell value;
    /// The rows and the columns that it is merged over.
    std::pair<std::int64_t, std::int64_t> span;
    bool is_uncalculated;
  };

  std::string row_name() const { return fmt::format("row {} of the sheet {}", row_, names.back()); }
  Error damaged(std::string_view what) const {
    return damaged_workbook(archive_, fmt::format("{} {}", row_name(), what));
  }

  /// Its address is spelled as `'My sheet'.A1:'My sheet'.C5`.
  void add_table(XmlAttributes attributes) {
    const std::string_view address = attributes["target-range-address"];
    const std::string_view first = address.substr(0, address.rfind(':'));
    const std::optional<CellRange> range = CellRange::parse(
        fmt::format("{}:{}", first.substr(first.rfind('.') + 1), address.substr(address.rfind('.') + 1)));
    const auto plain = [](std::string name) {
      std::erase_if(name, [](char c) { return is_one_of(c, "$'"); });
      return name;
    };
    const auto sheet = std::ranges::find(names, plain(std::string(first.substr(0, first.rfind('.')))), plain);
    // LibreOffice keeps a range without a name for a sheet's filter.
    const std::string_view name = attributes["name"];
    if (!range || sheet == names.end() || name.empty() || name.starts_with("__Anonymous")) return;
    const auto number = static_cast<std::size_t>(sheet - names.begin());
    // The format does not mark a row of totals, but its formulas show it.
    const auto subtotal = subtotals_.lower_bound({number, range->bottom, range->left});
    const bool has_totals =
        subtotal != subtotals_.end() && *subtotal <= std::tuple(number, range->bottom, range->right);
    tables.push_back({std::string(name), number, *range, attributes["contains-header"] != "false",
                      has_totals && range->bottom > range->top});
  }

  void start_cell(XmlAttributes attributes) {
    cell_depth_ = 1;
    column_repeats_ = count_in(attributes["number-columns-repeated"]);
    type_ = attributes["value-type"];
    const bool is_number = type_ == "float" || type_ == "percentage" || type_ == "currency";
    stored_ = attributes[is_number ? "value" : type_ + "-value"];
    if (is_number) type_ = "number";
    formula_ = attributes["formula"];
    // One that numbers the rows of a filtered list has a fixed start, and is no total.
    if (formula_.starts_with("of:=SUBTOTAL(") && !is_one_of('$', formula_))
      subtotals_.emplace(names.size() - 1, row_, column_);
    span_ = {count_in(attributes["number-rows-spanned"]), count_in(attributes["number-columns-spanned"])};
    is_duration_ = type_ == "time" && durations_.has(attributes["style-name"], static_cast<std::size_t>(column_));
    paragraphs_ = 0;
    shown_.clear();
  }

  void start_in_cell(std::string_view name, XmlAttributes attributes) {
    ++cell_depth_;
    if (skipped_from_ > 0) return;
    // Comments and drawings have paragraphs too.
    if (name == "annotation" || (cell_depth_ == 2 && name != "p" && name != "h")) {
      skipped_from_ = cell_depth_;
    } else if (name == "line-break" || (cell_depth_ == 2 && paragraphs_++ > 0)) {
      show("\n");
    } else if (name == "tab") {
      show("\t");
    } else if (name == "s") {
      show(std::string(static_cast<std::size_t>(std::min<std::int64_t>(count_in(attributes["c"]), 1 << 15)), ' '));
    }
  }

  void show(std::string_view piece) {
    shown_ += piece;
    row_bytes_ += piece.size();
    if (row_bytes_ > max_row_bytes) throw damaged("is longer than any row can be");
  }

  SheetCell cell_value() const {
    // Some programs store 0 for a formula that failed.
    const bool is_error = !formula_.empty() && (shown_.starts_with("Err:") ||
                                                (shown_.size() > 1 && shown_[0] == '#' && is_ascii_letter(shown_[1])));
    if (is_error || stored_.empty()) return {shown_};
    if (type_ == "date") return SheetCell::of_date(stored_);
    if (type_ == "time") return SheetCell::of_duration(stored_, !is_duration_).value_or(SheetCell{shown_});
    if (type_ != "number") return {stored_};
    if (std::optional<SheetCell> number = SheetCell::of_number(stored_)) return std::move(*number);
    throw damaged(fmt::format("should hold a number, but holds {}", brief_literal(stored_)));
  }

  void end_cell() {
    const std::int64_t first = std::exchange(column_, column_ + column_repeats_);
    const bool is_empty = stored_.empty() && shown_.empty();
    // A formula whose result is an empty text has a type or a paragraph.
    if (is_empty && (formula_.empty() || type_ == "string" || paragraphs_ > 0)) return;
    if (!stored_.empty() || !trimmed(shown_).empty()) holds_data.back() = true;
    if (names.size() - 1 != wanted_sheet_) return;
    if (column_ > static_cast<std::int64_t>(max_columns)) throw damaged("has a cell beyond the last column");
    SheetCell value = cell_value();
    if (!formula_.empty()) value.origin = origin_of_formula(formula_, row_, static_cast<std::size_t>(first));
    row_cells_.push_back({first, column_repeats_, std::move(value), span_, is_empty});
  }

  void add_cells(std::int64_t row, const RepeatedCell& cell) {
    for (std::int64_t i = 0; i < cell.repeats; ++i) {
      const auto column = static_cast<std::size_t>(cell.column + i);
      if (cell.is_uncalculated) out_->add_uncalculated(row, column, false);
      out_->add_cell(row, column, cell.value);
      out_->add_merge(
          {row, row + cell.span.first - 1, column, column + static_cast<std::size_t>(cell.span.second) - 1});
    }
  }

  void end_row() {
    if (!row_cells_.empty() && row_ + row_repeats_ > max_sheet_rows) throw damaged("is beyond the last row");
    for (std::int64_t row = row_; !row_cells_.empty() && row < row_ + row_repeats_; ++row) {
      for (const RepeatedCell& cell : row_cells_) add_cells(row, cell);
    }
    row_ += row_repeats_;
    row_cells_.clear();
    row_bytes_ = 0;
  }

  const ZipArchive& archive_;
  std::size_t wanted_sheet_;
  Sheet* out_;
  DurationStyles durations_;
  /// The sheet, the row and the column of each.
  std::set<std::tuple<std::size_t, std::int64_t, std::size_t>> subtotals_;

  std::int64_t row_ = 1;
  std::int64_t row_repeats_ = 1;
  std::int64_t column_ = 0;
  std::vector<RepeatedCell> row_cells_;
  std::size_t row_bytes_ = 0;

  /// 1 in a cell, 2 in its paragraph, and so on. Text is ignored from the depth `skipped_from_` down, unless that is 0.
  int cell_depth_ = 0;
  int skipped_from_ = 0;
  std::int64_t column_repeats_ = 1;
  std::string type_;
  std::string stored_;
  std::string shown_;
  int paragraphs_ = 0;
  std::string formula_;
  std::pair<std::int64_t, std::int64_t> span_;
  bool is_duration_ = false;
};

}  // namespace

std::unique_ptr<Source> open_ods(const Input& input, const ReadOptions& options, const Tuning& tuning) {
  check_range_option(options);
  const ZipArchive archive(input.file, input.name);
  ContentReader sheets(archive);
  read_xml_part(archive, "content.xml", sheets);
  const auto holds_data = [&](std::size_t sheet) -> bool { return sheets.holds_data[sheet]; };
  const SheetChoice choice(input, sheets.names, sheets.tables, holds_data);
  Sheet sheet(input, tuning);
  ContentReader reader(archive, choice.sheet, &sheet);
  read_xml_part(archive, "content.xml", reader);
  sheet.finish();
  return table_in_sheet(sheet, choice, input, options, tuning, "OpenDocument spreadsheet");
}

}  // namespace pql
