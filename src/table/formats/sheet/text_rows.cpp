#include "table/formats/sheet/text_rows.h"

#include "table/io/packing.h"

namespace pql {

class TextRows::Reader final : public BlockReader {
 public:
  explicit Reader(const TextRows& source) : source_(source) {}

  void load(std::size_t block) override {
    source_.blocks_.read(block, bytes_);
    locations_.clear();
    cells_.clear();
    row_starts_.assign(1, 0);
    for (std::string_view rest = bytes_.view(); !rest.empty(); row_starts_.push_back(cells_.size())) {
      locations_.push_back(take<std::int64_t>(rest));
      for (auto left = take<std::uint32_t>(rest); left > 0; --left)
        cells_.push_back({take<std::uint32_t>(rest), take_text(rest)});
    }
    rows = locations_.size();
  }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    std::uint32_t* const begins = arena.allocate<std::uint32_t>(window.count).data();
    std::uint32_t* const ends = arena.allocate<std::uint32_t>(window.count).data();
    for (std::size_t i = 0; i < window.count; ++i) {
      const std::string_view text = text_at(window.first + i, source_.positions_[column]);
      begins[i] = text.empty() ? 0 : static_cast<std::uint32_t>(text.data() - bytes_.data());
      ends[i] = begins[i] + static_cast<std::uint32_t>(text.size());
    }
    return Vector::of({bytes_.data(), begins, ends});
  }

  RowLocation location(std::size_t row) const override { return locations_[row]; }

 private:
  std::string_view text_at(std::size_t row, std::size_t position) const {
    const auto cells = std::span(cells_).subspan(row_starts_[row], row_starts_[row + 1] - row_starts_[row]);
    const auto found = std::ranges::lower_bound(cells, position, {}, &TextCell::position);
    return found != cells.end() && found->position == position ? found->text : std::string_view();
  }

  const TextRows& source_;
  Bytes bytes_;
  std::vector<RowLocation> locations_;
  std::vector<TextCell> cells_;
  std::vector<std::size_t> row_starts_;
};

void TextRows::add_row(RowLocation location, std::span<const TextCell> cells) {
  put(block_, location);
  put(block_, static_cast<std::uint32_t>(cells.size()));
  for (const TextCell& cell : cells) {
    put(block_, static_cast<std::uint32_t>(cell.position));
    put_text(block_, cell.text);
  }
  if (block_.size() >= block_bytes_) end_block();
}

void TextRows::add_column(SourceColumn column, std::size_t position) {
  columns.push_back(std::move(column));
  positions_.push_back(position);
}

void TextRows::end_block() {
  if (!block_.empty()) blocks_.add(block_.view());
  block_.clear();
}

std::unique_ptr<BlockReader> TextRows::reader(std::span<const std::size_t> /*wanted*/) const {
  return std::make_unique<Reader>(*this);
}

}  // namespace pql
