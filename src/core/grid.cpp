#include "core/grid.h"

#include <algorithm>
#include <utility>

#include "core/unicode.h"

namespace pql {
namespace {

constexpr std::size_t gap = 2;

}  // namespace

void Grid::add_to(Track& column, std::string_view text) const {
  column.cells.push_back(printable(width_ > 0 ? abbreviated(text, std::max<std::size_t>(width_ / 2, 20)) : text));
  column.width = std::max(column.width, display_width(column.cells.back()));
}

void Grid::add_column(std::string_view heading, bool aligns_right) {
  add_to(columns_.emplace_back(Track{.aligns_right = aligns_right}), heading);
}

void Grid::add_cell(std::string_view text) { add_to(columns_[next_++ % columns_.size()], text); }

void Grid::add_margin(std::vector<std::string> texts, std::size_t width) {
  margin_ = std::move(texts);
  margin_width_ = gap + width;
}

std::size_t Grid::columns_that_fit() const {
  std::size_t used = margin_width_;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    used += columns_[i].width + (i > 0 ? gap : 0);
    if (width_ > 0 && used > width_ && i > 0) return i;
  }
  return columns_.size();
}

std::string Grid::render() const {
  const std::size_t shown = columns_that_fit();
  std::string out;
  const auto add_line = [&](auto cell_of, std::string_view margin_text) {
    std::size_t pending = 0;  // so that no line ends in blanks
    for (std::size_t i = 0; i < shown; ++i) {
      const Track& column = columns_[i];
      const std::string cell = cell_of(column);
      const std::size_t padding = column.width - display_width(cell);
      if (column.aligns_right) pending += padding;
      if (!cell.empty()) out.append(std::exchange(pending, 0), ' ').append(cell);
      pending += gap + (column.aligns_right ? 0 : padding);
    }
    if (!margin_text.empty()) out.append(pending, ' ').append(margin_text);
    out += '\n';
  };
  for (std::size_t row = 0; shown > 0 && row < columns_[0].cells.size(); ++row) {
    add_line([&](const Track& column) { return column.cells[row]; },
             row > 0 && row <= margin_.size() ? margin_[row - 1] : "");
    if (row == 0) add_line([](const Track& column) { return std::string(column.width, '-'); }, "");
  }
  return out;
}

}  // namespace pql
