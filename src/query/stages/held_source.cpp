#include "query/stages/held_source.h"

#include "query/sort/packed_values.h"

namespace pql {

class HeldSource::Reader final : public BlockReader {
 public:
  Reader(const HeldSource& source, std::span<const std::size_t> wanted)
      : source_(source), wanted_(source.columns.size()), starts_(source.columns.size()) {
    for (const std::size_t column : wanted) wanted_[column] = true;
    wanted_.resize(wanted.empty() ? 0 : wanted.back() + 1);
  }

  void load(std::size_t block) override {
    source_.blocks_.read(block, bytes_);
    locations_.clear();
    for (std::vector<Starts>& starts : starts_) starts.clear();
    for (std::string_view rest = bytes_.view(); !rest.empty();) index_row(take_text(rest));
    rows = locations_.size();
  }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    return source_.has_text(column) ? texts(column, &Starts::text, window, arena) : unpack(column, window, arena);
  }

  std::optional<Vector> values(std::size_t column, Window window, Arena& arena) override {
    const bool is_text = source_.columns[column].known_type == Type::string();
    return is_text ? texts(column, &Starts::value, window, arena) : unpack(column, window, arena);
  }

  RowLocation location(std::size_t row) const override {
    return source_.is_derived ? BlockReader::location(row) : locations_[row];
  }

 private:
  struct Starts {
    std::uint32_t text;
    std::uint32_t value;
  };

  std::uint32_t offset_of(std::string_view part) const {
    return static_cast<std::uint32_t>(part.data() - bytes_.data());
  }

  Datum value_at(std::uint32_t offset, Arena& arena) const {
    std::string_view rest = bytes_.view().substr(offset);
    return unpack_value(rest, arena);
  }

  void index_row(std::string_view row) {
    locations_.push_back(take<RowLocation>(row));
    skipped_.reset();
    for (std::size_t column = 0; column < wanted_.size(); ++column) {
      Starts starts{offset_of(row), offset_of(row)};
      unpack_value(row, skipped_);
      if (source_.has_text(column) && take<bool>(row)) {
        starts.value = offset_of(row);
        unpack_value(row, skipped_);
      }
      if (wanted_[column]) starts_[column].push_back(starts);
    }
  }

  Vector unpack(std::size_t column, Window window, Arena& arena) const {
    const VectorBuffer out(arena, source_.columns[column].known_type.value_or(Type::string()), window.count);
    for (std::size_t row = 0; row < window.count; ++row)
      out.set(row, value_at(starts_[column][window.first + row].value, arena));
    return out.view();
  }

  Vector texts(std::size_t column, std::uint32_t Starts::*part, Window window, Arena& arena) const {
    const std::span<std::uint32_t> begins = arena.allocate<std::uint32_t>(window.count);
    const std::span<std::uint32_t> ends = arena.allocate<std::uint32_t>(window.count);
    const std::span<Word> valid = all_rows(arena, window.count);
    for (std::size_t row = 0; row < window.count; ++row) {
      const Datum text = value_at(starts_[column][window.first + row].*part, arena);
      set_bit(valid.data(), row, !text.is_missing());
      begins[row] = text.is_missing() ? 0 : offset_of(text.string());
      ends[row] = text.is_missing() ? 0 : begins[row] + static_cast<std::uint32_t>(text.string().size());
    }
    return Vector::of({bytes_.data(), begins.data(), ends.data()}, valid.data());
  }

  const HeldSource& source_;
  /// As far as the last that is wanted.
  std::vector<bool> wanted_;
  Bytes bytes_;
  std::vector<RowLocation> locations_;
  std::vector<std::vector<Starts>> starts_;
  Arena skipped_;
};

HeldSource::HeldSource(const std::shared_ptr<const Source>& origin, const Tuning& tuning)
    : block_bytes_(tuning.block_bytes), blocks_(tuning.held_bytes) {
  name = origin->name;
  unit = origin->unit;
  is_held = true;
  is_derived = origin->is_derived;
  code_page_file = origin->code_page_file;
  path = origin->path;
  layer = origin->layer;
  if (!is_derived) located_in_ = origin->is_held ? static_cast<const HeldSource&>(*origin).located_in_ : origin;
}

void HeldSource::add_rows(std::string_view rows) {
  while (!rows.empty()) {
    open_block_.append(take_bytes(rows, sizeof(std::uint32_t) + load_unaligned<std::uint32_t>(rows.data())));
    if (open_block_.size() < block_bytes_) continue;
    blocks_.add(open_block_.view());
    open_block_.clear();
  }
}

void HeldSource::end_rows() {
  blocks_.add(open_block_.view());
  open_block_ = {};
}

std::unique_ptr<BlockReader> HeldSource::reader(std::span<const std::size_t> wanted) const {
  return std::make_unique<Reader>(*this, wanted);
}

std::string HeldSource::describe_row(RowLocation location) const {
  return located_in_ ? located_in_->describe_row(location) : Source::describe_row(location);
}

std::string HeldSource::name_row(RowLocation location) const {
  return located_in_ ? located_in_->name_row(location) : Source::name_row(location);
}

Location HeldSource::locate(RowLocation location) const {
  return located_in_ ? located_in_->locate(location) : Location();
}

}  // namespace pql
