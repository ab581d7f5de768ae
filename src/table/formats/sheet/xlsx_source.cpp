// A sheet is rows of cells, each with its reference, its type and its style:
//
//   <row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" s="1"><f>TODAY()</f><v>46376</v></c></row>
//
// A2 is the first shared string. B2 is a number, which is a date if style 1 shows it as one.
#include "table/formats/sheet/xlsx_source.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/formats/sheet/sheet_builder.h"
#include "table/formats/sheet/workbook.h"
#include "table/formats/sheet/xml_part.h"
#include "table/io/layers.h"
#include "table/text/dates.h"

namespace pql {
namespace {

using Form = SheetCell::Form;

/// Nothing for a number that Excel could not show as a date.
std::optional<SheetCell> date_value(double serial, NumberShown shown, bool counts_from_1904) {
  constexpr std::int64_t milliseconds_per_day = 1000 * seconds_per_day;
  if (!(serial >= 0 && serial < 3e6)) return {};
  const std::int64_t milliseconds = std::llround(serial * milliseconds_per_day);
  const std::int64_t day = milliseconds / milliseconds_per_day;
  if (day == 0 && (shown == NumberShown::time || !counts_from_1904)) return SheetCell{time_text(milliseconds, 1000)};
  // Day 60 is 29 February 1900, which Excel believes in.
  if (day == 60 && !counts_from_1904) return SheetCell{"1900-02-29"};
  const std::int64_t day_of_1970 = counts_from_1904 ? 24107 : day < 60 ? 25568 : 25569;
  const bool has_time = milliseconds % milliseconds_per_day != 0;
  const std::optional<std::string> text =
      has_time ? timestamp_text(milliseconds - day_of_1970 * milliseconds_per_day, 1000) : date_text(day - day_of_1970);
  if (!text) return {};
  return SheetCell{*text, has_time ? Form::timestamp : Form::date};
}

/// Gives each cell that has a value to `visit`, until that returns false.
class SheetReader final : public XmlPartHandler {
 public:
  using Visit = std::function<bool(std::int64_t row, std::size_t column, const SheetCell& value)>;

  SheetReader(const ZipArchive& archive, const Workbook& workbook, std::size_t sheet, Visit visit)
      : archive_(archive), workbook_(workbook), sheet_name_(workbook.sheet_names[sheet]), visit_(std::move(visit)) {}

  void start(std::string_view name, XmlAttributes attributes) override {
    if (name == "sheetData") is_in_data_ = true;
    if (!is_in_data_) return;
    is_in_value_ = name == "v";
    has_value_ |= is_in_value_;
    has_formula_ |= name == "f";
    inline_text_.start(name);
    if (name == "c") start_cell(attributes);
    if (name == "row") move_to_row(attributes["r"].empty() ? row_ + 1 : parse_whole(attributes["r"]).value_or(0));
  }

  void text(std::string_view piece) override {
    if (is_in_value_) value_ += piece;
    inline_text_.add(piece);
    if (value_.size() + inline_text_.text.size() > max_row_bytes) throw damaged("is longer than any cell can be");
  }

  void end(std::string_view name) override {
    is_in_value_ = false;
    inline_text_.end(name);
    if (name == "sheetData") is_in_data_ = false;
    if (name == "c" && is_in_data_) end_cell();
  }

  bool is_done() const override { return is_done_; }
  std::string place() const override {
    return fmt::format(", in row {} of the sheet {}", std::max<std::int64_t>(row_, 1), sheet_name_);
  }

  /// The formulas that have no stored value, and the first of them.
  std::uint64_t unsaved_formulas = 0;
  std::string first_unsaved_formula;

 private:
  std::string cell_name() const {
    std::string letters;
    for (std::size_t rest = columns_passed_; rest > 0; rest = (rest - 1) / 26)
      letters.insert(0, 1, static_cast<char>('A' + (rest - 1) % 26));
    return fmt::format("cell {}{} of the sheet {}", letters, row_, sheet_name_);
  }

  Error damaged(std::string_view what) const {
    return damaged_workbook(archive_, fmt::format("{} {}", cell_name(), what));
  }

  void move_to_row(std::int64_t row) {
    if (row <= row_ || row > max_sheet_rows)
      throw damaged_workbook(archive_,
                             fmt::format("the row after row {} of the sheet {} has a bad number", row_, sheet_name_));
    row_ = row;
    columns_passed_ = 0;
  }

  void start_cell(XmlAttributes attributes) {
    std::string_view reference = attributes["r"];
    std::size_t column = reference.empty() ? columns_passed_ + 1 : 0;
    for (; !reference.empty() && is_ascii_letter(reference[0]) && column <= max_columns; reference.remove_prefix(1))
      column = column * 26 + static_cast<std::size_t>(ascii_lower(reference[0]) - 'a' + 1);
    // A reference that cannot be read names no row, and is refused for its column below.
    const std::int64_t row = parse_whole(reference).value_or(row_);
    if (row != row_ || row == 0) move_to_row(row);
    if (column <= columns_passed_ || column > max_columns || (!reference.empty() && !parse_whole(reference)))
      throw damaged("is followed by a cell with a bad reference");
    columns_passed_ = column;
    type_ = attributes["t"];
    const auto style = static_cast<std::size_t>(parse_whole(attributes["s"]).value_or(0));
    shown_ = style < workbook_.styles.size() ? workbook_.styles[style] : NumberShown::number;
    value_.clear();
    inline_text_.text.clear();
    has_value_ = has_formula_ = false;
  }

  void end_cell() {
    const bool is_empty_text = has_value_ && type_ == "str";
    const SheetCell value = cell_value();
    if (value.text.empty() && has_formula_ && !is_empty_text && unsaved_formulas++ == 0)
      first_unsaved_formula = cell_name();
    if (!value.text.empty()) is_done_ = !visit_(row_, columns_passed_ - 1, value);
  }

  SheetCell cell_value() {
    if (type_ == "inlineStr" || type_ == "str") {
      std::string& text = inline_text_.text.empty() ? value_ : inline_text_.text;
      decode_escapes(text);
      return {text};
    }
    const std::string_view value = trimmed(value_);
    if (value.empty() || type_ == "e") return {std::string(value)};
    if (type_.empty() || type_ == "n") return number_value(value);
    if (type_ == "d") return SheetCell::of_date(value);
    if (const auto truth = type_ == "b" ? parse_boolean(value) : std::nullopt) return {*truth ? "true" : "false"};
    if (type_ != "s") throw damaged(fmt::format("holds {} as the type {}", brief_literal(value), brief_literal(type_)));
    const auto index = static_cast<std::size_t>(parse_whole(value).value_or(-1));
    if (index >= workbook_.shared_string_count()) throw damaged("refers to a shared string that does not exist");
    return {std::string(workbook_.shared_string(index))};
  }

  SheetCell number_value(std::string_view text) const {
    std::optional<SheetCell> cell;
    if (shown_ != NumberShown::number)
      cell = date_value(parse_number(text).value_or(-1), shown_, workbook_.counts_from_1904);
    if (!cell) cell = SheetCell::of_number(text);
    if (!cell) throw damaged(fmt::format("should hold a number, but holds {}", brief_literal(text)));
    return std::move(*cell);
  }

  const ZipArchive& archive_;
  const Workbook& workbook_;
  const std::string& sheet_name_;
  Visit visit_;
  bool is_done_ = false;
  bool is_in_data_ = false;
  std::int64_t row_ = 0;
  /// Counts the current cell too.
  std::size_t columns_passed_ = 0;

  // Of the current cell.
  std::string type_;
  NumberShown shown_ = NumberShown::number;
  std::string value_;
  RichText inline_text_;
  bool is_in_value_ = false;
  bool has_value_ = false;
  bool has_formula_ = false;
};

}  // namespace

std::unique_ptr<Source> open_workbook(const Input& input, const ReadOptions& options, const Tuning& tuning) {
  const ZipArchive archive(input.file, input.name);
  const Workbook workbook(archive);
  const auto holds_data = [&](std::size_t sheet) {
    if (workbook.is_for_macros[sheet]) return false;
    SheetReader probe(archive, workbook, sheet,
                      [](auto, auto, const SheetCell& value) { return trimmed(value.text).empty(); });
    read_xml_part(archive, workbook.sheet_parts[sheet], probe);
    return probe.is_done();
  };
  const std::size_t sheet = Layers{input.name, "sheet", workbook.sheet_names, holds_data}.choose(input.layer);
  SheetBuilder builder(input, options, tuning);
  SheetReader reader(archive, workbook, sheet, [&](std::int64_t row, std::size_t column, const SheetCell& value) {
    builder.add_cell(row, column, value);
    return true;
  });
  read_xml_part(archive, workbook.sheet_parts[sheet], reader);
  std::unique_ptr<Source> source = builder.finish("Excel workbook", workbook.sheet_names[sheet]);
  if (reader.unsaved_formulas > 0) {
    source->notes.push_back(
        Problem("uncalculated-formula",
                fmt::format("{} has {} saved without a value and read as empty, first in {}", input.name,
                            counted(reader.unsaved_formulas, "formula"), reader.first_unsaved_formula),
                "open the workbook in Excel or LibreOffice and save it, so that the values are stored")
            .with("cells", reader.unsaved_formulas)
            .with("cell", reader.first_unsaved_formula));
  }
  return source;
}

}  // namespace pql
