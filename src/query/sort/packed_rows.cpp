#include "query/sort/packed_rows.h"

#include <numeric>

#include "query/sort/packed_values.h"
#include "table/text/spell.h"

namespace pql {
namespace {

/// A string's text says all. Any other field has its value, and its text too unless that is spelled from the value.
bool packs_text(const OutputField& field) { return !field.is_written_by_value; }
bool packs_value(const OutputField& field) { return field.is_written_by_value || field.type != Type::string(); }

class PackedBatch final : public OutputBatch {
 public:
  PackedBatch(const Outlet& outlet, std::span<const std::string_view> packed, Arena& batch_arena)
      : OutputBatch(outlet.fields(), batch_arena), rest_(packed.begin(), packed.end()) {
    count = packed.size();
    selection = all_rows(arena, count);
    const std::span<std::uint32_t> list = arena.allocate<std::uint32_t>(count);
    std::iota(list.begin(), list.end(), 0);
    rows = list;
    base_ = std::ranges::min(packed, std::less<>(), [](std::string_view row) { return row.data(); }).data();
    for (std::string_view& row : rest_) locations_.push_back(take<std::int64_t>(row));
    for (const OutputField& field : fields) {
      texts_.push_back(packs_text(field) ? unpack_texts() : Vector());
      values_.push_back(packs_value(field) ? unpack_values(field.type) : texts_.back());
      if (!packs_value(field) && !field.has_missing_text) values_.back().valid = nullptr;
    }
    if (outlet.has_geometry()) geometry_ = unpack_texts();
  }

  Vector values(std::size_t field) override { return values_[field]; }
  Vector cells(std::size_t field) override { return packs_text(fields[field]) ? texts_[field] : values_[field]; }
  std::optional<Run> joined_cells(std::size_t /*first*/, char /*delimiter*/) override { return {}; }
  Vector geometry() override { return geometry_; }
  RowLocation location(std::size_t row) const override { return locations_[row]; }

 private:
  Vector unpack_values(Type type) {
    const VectorBuffer values(arena, type, count);
    for (std::size_t row = 0; row < count; ++row) values.set(row, unpack_value(rest_[row], arena));
    return values.view();
  }

  Vector unpack_texts() {
    std::uint32_t* const begins = arena.allocate<std::uint32_t>(count).data();
    std::uint32_t* const ends = arena.allocate<std::uint32_t>(count).data();
    const std::span<Word> valid = all_rows(arena, count);
    for (std::size_t row = 0; row < count; ++row) {
      const Datum text = unpack_value(rest_[row], arena);
      set_bit(valid.data(), row, !text.is_missing());
      begins[row] = text.is_missing() ? 0 : static_cast<std::uint32_t>(text.string().data() - base_);
      ends[row] = begins[row] + static_cast<std::uint32_t>(text.string().size());
    }
    return Vector::of({base_, begins, ends}, valid.data());
  }

  std::vector<std::string_view> rest_;
  const char* base_ = nullptr;
  std::vector<RowLocation> locations_;
  std::vector<Vector> texts_;
  std::vector<Vector> values_;
  Vector geometry_;
};

}  // namespace

void RowPacker::pack(Frame& frame) {
  bytes_.clear();
  ends_.clear();
  if (is_empty(frame.rows())) return;
  FrameOutput batch(frame, outlet_);
  if (outlet_.target().format.has_separate_rows) {
    batch.row_ends = &ends_;
    return outlet_.writer().encode(batch, bytes_);
  }
  std::vector<Vector> vectors;
  for (std::size_t i = 0; i < batch.fields.size(); ++i) {
    if (packs_text(batch.fields[i])) vectors.push_back(batch.text(i));
    if (packs_value(batch.fields[i])) vectors.push_back(batch.values(i));
  }
  if (outlet_.has_geometry()) vectors.push_back(batch.geometry());
  for (const std::uint32_t row : batch.rows) {
    put(bytes_, batch.location(row));
    for (const Vector& vector : vectors) pack_value(bytes_, vector.at(row));
    ends_.push_back(bytes_.size());
  }
}

void encode_packed_rows(const Outlet& outlet, std::span<const std::string_view> rows, Arena& arena, Bytes& out) {
  if (outlet.target().format.has_separate_rows) {
    for (const std::string_view row : rows) out.append(row);
    return;
  }
  PackedBatch batch(outlet, rows, arena);
  outlet.writer().encode(batch, out);
}

}  // namespace pql
