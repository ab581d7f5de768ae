#include "query/summary/summary_source.h"

namespace pql {
namespace {

/// Of the values that are packed one after another.
Datum value_number(std::size_t number, std::string_view packed) {
  for (; number > 0; --number) unpack_key_value(packed);
  return unpack_key_value(packed);
}

}  // namespace

class SummarySource::Reader final : public BlockReader {
 public:
  explicit Reader(const SummarySource& source)
      : source_(source), cells_(source.columns.size()), labels_(source.has_label_.size()) {}

  void load(std::size_t block) override {
    groups_ = std::span(source_.order_).subspan(block * block_rows);
    rows = std::min(block_rows, groups_.size());
  }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    return fill(cells_[column], &SummarySource::add_cell, column, window)
        .view(0, window.count, source_.columns[column].stored.kind, arena);
  }

  std::optional<Vector> original_text(std::size_t column, Window window, Arena& arena) override {
    if (column >= labels_.size() || !source_.has_label_[column]) return {};
    return fill(labels_[column], &SummarySource::add_label, column, window)
        .view(0, window.count, Stored::Kind::text, arena);
  }

 private:
  template <class Add>
  CellBuffer& fill(CellBuffer& cells, Add add, std::size_t column, Window window) const {
    cells.clear();
    for (const std::uint32_t group : groups_.subspan(window.first, window.count)) {
      (source_.*add)(group, column, cells);
      check_window_bytes(cells.text_bytes(), window.count);
    }
    return cells;
  }

  const SummarySource& source_;
  std::span<const std::uint32_t> groups_;
  std::vector<CellBuffer> cells_;
  std::vector<CellBuffer> labels_;
};

SummarySource::SummarySource(Groups groups, std::vector<SourceColumn> summary_columns, std::vector<bool> has_label)
    : groups_(std::move(groups)), has_label_(std::move(has_label)), order_(groups_.finish_and_sort()) {
  name = "the summary";
  unit = "row";
  is_derived = true;
  columns = std::move(summary_columns);
}

std::unique_ptr<BlockReader> SummarySource::reader(std::span<const std::size_t> /*wanted*/) const {
  return std::make_unique<Reader>(*this);
}

void SummarySource::add_cell(std::size_t group, std::size_t column, CellBuffer& cells) const {
  const Stored::Kind kind = columns[column].stored.kind;
  const std::size_t keys = has_label_.size();
  if (column >= keys) return groups_.aggregates()[column - keys]->add_result(group, kind, cells);
  cells.add_value(value_number(column, groups_.key(group)), kind);
}

void SummarySource::add_label(std::size_t group, std::size_t column, CellBuffer& cells) const {
  const auto earlier = std::count(has_label_.begin(), has_label_.begin() + static_cast<std::ptrdiff_t>(column), true);
  cells.add_value(value_number(static_cast<std::size_t>(earlier), groups_.labels(group)), Stored::Kind::text);
}

}  // namespace pql
