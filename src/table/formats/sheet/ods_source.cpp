// All the sheets are in one part. A cell has its value in an attribute, and the text that it shows in paragraphs:
//
//   <table name="Stands"><table-row number-rows-repeated="2">
//     <table-cell value-type="percentage" value="0.4" number-columns-repeated="3"><p>40%</p></table-cell>
#include "table/formats/sheet/ods_source.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/formats/sheet/sheet_builder.h"
#include "table/formats/sheet/xml_part.h"
#include "table/io/layers.h"
#include "table/text/dates.h"

namespace pql {
namespace {

/// From `PT08H30M00S`. As in a workbook, a day or more is a number of days.
std::optional<SheetCell> time_cell(std::string_view stored) {
  if (!stored.starts_with("PT")) return {};
  stored.remove_prefix(2);
  double seconds = 0;
  for (const char unit : {'H', 'M', 'S'}) {
    const std::size_t end = stored.find(unit);
    const std::optional<double> count = end == std::string_view::npos ? 0 : parse_number(stored.substr(0, end));
    if (!count || !(*count >= 0)) return {};
    seconds = seconds * 60 + *count;
    stored.remove_prefix(end + 1);
  }
  if (seconds >= seconds_per_day) return SheetCell{cell_number(seconds / seconds_per_day), SheetCell::Form::number};
  return SheetCell{time_text(std::llround(seconds * 1000), 1000)};
}

/// Lists the sheets, and gives the cells of one of them to a builder.
class ContentReader final : public XmlPartHandler {
 public:
  explicit ContentReader(const ZipArchive& archive, std::size_t sheet = SIZE_MAX, SheetBuilder* builder = nullptr)
      : archive_(archive), wanted_sheet_(sheet), builder_(builder) {}

  void start(std::string_view name, XmlAttributes attributes) override {
    if (cell_depth_ > 0) return start_in_cell(name, attributes);
    if (name == "table") {
      names.emplace_back(attributes["name"]);
      holds_data.push_back(false);
      row_ = 1;
    } else if (name == "table-row") {
      row_repeats_ = count_in(attributes["number-rows-repeated"]);
      column_ = 0;
      row_cells_.clear();
    } else if ((name == "table-cell" || name == "covered-table-cell") && !names.empty()) {
      start_cell(attributes);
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

  bool is_done() const override { return builder_ != nullptr && names.size() > wanted_sheet_ + 1; }
  std::string place() const override { return names.empty() ? "" : ", in " + row_name(); }

  std::vector<std::string> names;
  std::vector<bool> holds_data;

 private:
  struct RepeatedCell {
    std::int64_t column;
    std::int64_t repeats;
    SheetCell value;
  };

  std::string row_name() const { return fmt::format("row {} of the sheet {}", row_, names.back()); }
  Error damaged(std::string_view what) const {
    return damaged_workbook(archive_, fmt::format("{} {}", row_name(), what));
  }

  static std::int64_t count_in(std::string_view attribute) {
    return std::clamp<std::int64_t>(parse_whole(attribute).value_or(1), 1, INT32_MAX);
  }

  void start_cell(XmlAttributes attributes) {
    cell_depth_ = 1;
    column_repeats_ = count_in(attributes["number-columns-repeated"]);
    type_ = attributes["value-type"];
    const bool is_number = type_ == "float" || type_ == "percentage" || type_ == "currency";
    stored_ = attributes[is_number ? "value" : type_ + "-value"];
    if (is_number) type_ = "number";
    has_formula_ = !attributes["formula"].empty();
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
    const bool is_error = has_formula_ && (shown_.starts_with("Err:") ||
                                           (shown_.size() > 1 && shown_[0] == '#' && is_ascii_letter(shown_[1])));
    if (is_error || stored_.empty()) return {shown_};
    if (type_ == "date") return SheetCell::of_date(stored_);
    if (type_ == "time") return time_cell(stored_).value_or(SheetCell{shown_});
    if (type_ != "number") return {stored_};
    if (std::optional<SheetCell> number = SheetCell::of_number(stored_)) return std::move(*number);
    throw damaged(fmt::format("should hold a number, but holds {}", brief_literal(stored_)));
  }

  void end_cell() {
    const std::int64_t first = std::exchange(column_, column_ + column_repeats_);
    if (stored_.empty() && shown_.empty()) return;
    if (!stored_.empty() || !trimmed(shown_).empty()) holds_data.back() = true;
    if (names.size() - 1 != wanted_sheet_) return;
    if (column_ > static_cast<std::int64_t>(max_columns)) throw damaged("has a cell beyond the last column");
    row_cells_.push_back({first, column_repeats_, cell_value()});
  }

  void end_row() {
    if (!row_cells_.empty() && row_ + row_repeats_ > max_sheet_rows) throw damaged("is beyond the last row");
    for (std::int64_t row = row_; !row_cells_.empty() && row < row_ + row_repeats_; ++row) {
      for (const auto& [first, repeats, value] : row_cells_) {
        for (std::int64_t i = 0; i < repeats; ++i) builder_->add_cell(row, static_cast<std::size_t>(first + i), value);
      }
    }
    row_ += row_repeats_;
    row_cells_.clear();
    row_bytes_ = 0;
  }

  const ZipArchive& archive_;
  std::size_t wanted_sheet_;
  SheetBuilder* builder_;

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
  bool has_formula_ = false;
};

}  // namespace

std::unique_ptr<Source> open_ods(const Input& input, const ReadOptions& options, const Tuning& tuning) {
  const ZipArchive archive(input.file, input.name);
  ContentReader sheets(archive);
  read_xml_part(archive, "content.xml", sheets);
  const auto holds_data = [&](std::size_t sheet) -> bool { return sheets.holds_data[sheet]; };
  const std::size_t sheet = Layers{input.name, "sheet", sheets.names, holds_data}.choose(input.layer);
  SheetBuilder builder(input, options, tuning);
  ContentReader reader(archive, sheet, &builder);
  read_xml_part(archive, "content.xml", reader);
  return builder.finish("OpenDocument spreadsheet", sheets.names[sheet]);
}

}  // namespace pql
