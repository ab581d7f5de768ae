#include "api/columns.h"

#include <fmt/format.h>

#include <cstring>

#include "core/access.h"
#include "core/text.h"

namespace pql {
namespace {

using Layout = Vector::Layout;

/// A window on a batch. Buffers are used in place, except at their very end, where kernels would read past them.
class BatchWindow final : public ColumnSource {
 public:
  BatchWindow(const Batch& batch, const Program& program)
      : batch_(batch), program_(program), views_(batch.columns.size()) {}

  Selection move_to(std::size_t first, std::size_t count) {
    first_ = first;
    count_ = count;
    arena_.reset();
    for (const std::size_t i : program_.columns) views_[i] = view(batch_.columns[i], program_.scope->columns()[i].type);
    return all_rows(arena_, count);
  }

  Vector column(std::size_t index, Selection /*rows*/) override { return views_[index]; }

 private:
  Vector view(const Column& column, Type type) {
    Vector vector{.valid = column.validity() != nullptr ? bits(column.validity()) : nullptr};
    const auto with = [&](Layout layout, const void* data) {
      vector.layout = layout;
      vector.data = data;
      return vector;
    };
    switch (column.type().kind()) {
      case Type::Kind::boolean: return with(Layout::booleans, bits(column.booleans()));
      case Type::Kind::number: return with(Layout::numbers, values<double>(column.numbers()));
      case Type::Kind::integer:
        if (type == Type::number()) return with(Layout::numbers, values<double>(column.integers()));
        return with(Layout::integers, values<std::int32_t>(column.integers()));
      case Type::Kind::string: return Vector::of(texts(column), vector.valid);
      default: return with(Layout::datums, Access::datums(column) + first_);
    }
  }

  const Word* bits(const std::uint8_t* bitmap) {
    Word* words = make_bitmap(arena_, words_for(count_), [](std::size_t) { return Word{0}; }).data();
    if (first_ % 8 == 0) {
      std::memcpy(words, bitmap + first_ / 8, (count_ + 7) / 8);
    } else {
      for (std::size_t i = 0; i < count_; ++i)
        set_bit(words, i, ((bitmap[(first_ + i) / 8] >> (first_ + i) % 8) & 1) != 0);
    }
    return words;
  }

  template <class To, class From>
  const To* values(std::span<const From> all) {
    if constexpr (std::is_same_v<To, From>) {
      if (first_ + padded(count_) <= all.size()) return all.data() + first_;
    }
    To* copy = arena_.allocate<To>(padded(count_)).data();
    std::ranges::copy(all.subspan(first_, count_), copy);
    return copy;
  }

  Spans texts(const Column& column) {
    const auto* offsets = reinterpret_cast<const std::uint32_t*>(column.offsets().data()) + first_;
    if (offsets[count_] + Spans::readable <= column.bytes().size())
      return {column.bytes().data(), offsets, offsets + 1};
    const std::string_view bytes = column.bytes().substr(offsets[0], offsets[count_] - offsets[0]);
    char* copy = arena_.allocate<char>(bytes.size() + Spans::readable).data();
    std::ranges::copy(bytes, copy);
    std::uint32_t* rebased = arena_.allocate<std::uint32_t>(count_ + 1).data();
    for (std::size_t i = 0; i <= count_; ++i) rebased[i] = offsets[i] - offsets[0];
    return {copy, rebased, rebased + 1};
  }

  const Batch& batch_;
  const Program& program_;
  std::vector<Vector> views_;
  Arena arena_;
  std::size_t first_ = 0;
  std::size_t count_ = 0;
};

void check_shape(const Program& program, const Batch& batch) {
  const std::span<const ScopeColumn> wanted = program.scope->columns();
  if (batch.columns.size() != wanted.size()) {
    throw Error(ErrorKind::usage, fmt::format("the batch has {}, but the schema has {}",
                                              counted(batch.columns.size(), "column"), wanted.size()));
  }
  for (const std::size_t i : program.columns) {
    const Column& column = batch.columns[i];
    if (column.size() != batch.rows) {
      throw Error(ErrorKind::usage, fmt::format("{} has {}, but the batch has {}", wanted[i].name,
                                                counted(column.size(), "row"), batch.rows));
    }
    if (column.type() != wanted[i].type && !(column.type() == Type::integer() && wanted[i].type == Type::number())) {
      throw Error(ErrorKind::usage, fmt::format("{} should be of type {}, but is of type {}", wanted[i].name,
                                                wanted[i].type.name(), column.type().name()));
    }
  }
}

}  // namespace

Column evaluate_batch(const Program& program, BatchEvaluator& evaluator, const Batch& batch, std::size_t window) {
  check_shape(program, batch);
  BatchWindow source(batch, program);
  const auto move_to = [&](std::size_t first, std::size_t count) { return source.move_to(first, count); };
  return evaluate_windows(evaluator, source, move_to, program.type(), batch.rows, batch.first_row, window);
}

}  // namespace pql
