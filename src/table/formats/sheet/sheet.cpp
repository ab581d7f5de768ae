#include "table/formats/sheet/sheet.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "table/io/archive/expansion.h"
#include "table/io/layers.h"
#include "table/io/packing.h"

namespace pql {
namespace {

struct PackedCell {
  std::uint32_t row;
  std::uint16_t column;
  SheetCell::Form form;
  SheetCell::Origin origin;
};

/// Gives each row the values of the merged ranges that reach into it.
class MergeFiller {
 public:
  /// They are in the order of their top rows.
  explicit MergeFiller(std::span<const CellRange> merges) : later_(merges) {}

  void fill(SheetRow& row) {
    std::erase_if(open_, [&](const auto& entry) { return entry.second.merge->bottom < row.number; });
    for (; !later_.empty() && later_[0].top <= row.number; later_ = later_.subspan(1)) {
      if (later_[0].top == row.number) start(later_[0], row);
    }
    if (open_.empty()) return;
    // A file may keep values in the cells that a range covers, where nobody sees them.
    std::erase_if(row.cells, [&](const PlacedCell& cell) { return is_covered(cell.column, cell.column); });
    const auto own = std::ssize(row.cells);
    for (auto& [column, value] : open_) {
      row.cells.push_back(value);
      if (value.merge->top == row.number && value.is_quantity()) value.text.clear();
    }
    std::ranges::inplace_merge(row.cells, row.cells.begin() + own, {}, &PlacedCell::column);
  }

 private:
  bool is_covered(std::size_t left, std::size_t right) const {
    const auto after = open_.upper_bound(right);
    return after != open_.begin() && std::prev(after)->second.merge->right >= left;
  }

  /// Ranges that overlap are a fault of the file, and the first of them counts.
  void start(const CellRange& range, const SheetRow& row) {
    const PlacedCell* const value = row.find(range.left);
    if (value == nullptr || is_covered(range.left, range.right)) return;
    open_.emplace(range.left, *value).first->second.merge = &range;
  }

  std::span<const CellRange> later_;
  /// By their first columns.
  std::map<std::size_t, PlacedCell> open_;
};

}  // namespace

const PlacedCell* SheetRow::find(std::size_t column) const {
  const auto found = std::ranges::lower_bound(cells, column, {}, &PlacedCell::column);
  return found != cells.end() && found->column == column ? &*found : nullptr;
}

SheetChoice::SheetChoice(const Input& input, std::span<const std::string> sheets,
                         std::span<const DeclaredTable> all_tables,
                         const std::function<bool(std::size_t)>& holds_data) {
  // A sheet comes before a table of its name, in any letter case.
  const auto is_asked = [&](const std::string& name) { return fold_case(name) == fold_case(input.layer); };
  std::vector<std::string> names(sheets.begin(), sheets.end());
  if (!input.layer.empty() && std::ranges::none_of(sheets, is_asked))
    std::ranges::transform(all_tables, std::back_inserter(names), &DeclaredTable::name);
  sheet = Layers{input.name, names.size() > sheets.size() ? "sheet or table" : "sheet", names, holds_data}.choose(
      input.layer);
  if (sheet >= sheets.size()) sheet = table.emplace(all_tables[sheet - sheets.size()]).sheet;
  sheet_name = sheets[sheet];
  std::ranges::copy_if(all_tables, std::back_inserter(tables),
                       [&](const DeclaredTable& each) { return each.sheet == sheet; });
}

Sheet::Sheet(const Input& input, const Tuning& tuning)
    : name_(input.name),
      file_bytes_(input.file->size()),
      block_bytes_(tuning.block_bytes),
      blocks_(tuning.held_bytes) {}

void Sheet::add_cell(std::int64_t row, std::size_t column, const SheetCell& value) {
  if (value.text.empty()) return;
  if (row != row_) end_row();
  row_ = row;
  if ((row_bytes_ += value.text.size()) > max_row_bytes) {
    throw Problem("limit-reached",
                  fmt::format("row {} of {} passes the limit of {}", row, name_, size_text(max_row_bytes)))
        .at({"", static_cast<std::size_t>(row)});
  }
  put(block_,
      PackedCell{static_cast<std::uint32_t>(row), static_cast<std::uint16_t>(column), value.form, value.origin});
  put_text(block_, value.text);
}

void Sheet::end_row() {
  row_bytes_ = 0;
  if (block_.size() < block_bytes_) return;
  // Cells may repeat one long text, and so expand further than the XML does.
  check_expansion(name_, file_bytes_, expanded_bytes_ += block_.size());
  blocks_.add(block_.view());
  block_.clear();
}

void Sheet::add_merge(CellRange range) {
  if (range.top == range.bottom && range.left == range.right) return;
  check_expansion(name_, file_bytes_, expanded_bytes_ += 2 * sizeof range);
  merges_.push_back(range);
}

void Sheet::add_uncalculated(std::int64_t row, std::size_t column, bool is_zero) {
  check_expansion(name_, file_bytes_, expanded_bytes_ += sizeof(PackedCell));
  ++uncalculated.try_emplace({column, is_zero}, Uncalculated{row, column, 0, is_zero}).first->second.count;
}

void Sheet::finish() {
  blocks_.add(block_.view());
  std::ranges::stable_sort(merges_, {}, &CellRange::top);
}

void Sheet::for_each_row(const std::function<void(SheetRow&)>& visit) const {
  MergeFiller merges(merges_);
  std::uint64_t filled_bytes = 0;
  SheetRow row;
  const auto end_row = [&] {
    merges.fill(row);
    std::size_t bytes = 0;
    for (const PlacedCell& cell : row.cells) bytes += cell.text.size() + sizeof(PackedCell);
    check_expansion(name_, file_bytes_, filled_bytes += bytes);
    visit(row);
    row.cells.clear();
  };
  Bytes block;
  for (std::size_t i = 0; i < blocks_.chunk_count(); ++i) {
    blocks_.read(i, block);
    for (std::string_view rest = block.view(); !rest.empty();) {
      const auto cell = take<PackedCell>(rest);
      if (cell.row != row.number && !row.cells.empty()) end_row();
      row.number = cell.row;
      row.cells.push_back({{std::string(take_text(rest)), cell.form, cell.origin}, cell.column});
    }
  }
  if (!row.cells.empty()) end_row();
}

SheetCell::Origin origin_of_formula(std::string_view formula, std::int64_t row, std::size_t column) {
  constexpr SheetCell::Origin other = SheetCell::Origin::formula;
  const std::size_t open = formula.find('(');
  if (open == std::string_view::npos || !formula.ends_with(')')) return other;
  std::string_view function = formula.substr(0, open);
  function.remove_prefix(function.find_last_of('=') + 1);
  const bool is_subtotal = same_word(function, "SUBTOTAL");
  if (!is_subtotal && !same_word(function, "SUM")) return other;
  std::string cells(formula.substr(open + 1, formula.size() - open - 2));
  if (is_subtotal) cells.erase(0, cells.find_first_of(",;") + 1);
  std::erase_if(cells, [](char c) { return is_one_of(c, "[.]"); });
  const std::optional<CellRange> range = CellRange::parse(cells);
  const bool is_total = range && range->left == column && range->right == column && !range->holds(row, column) &&
                        (is_subtotal || is_one_of(':', cells));
  return is_total ? SheetCell::Origin::total : other;
}

}  // namespace pql
