#include "eval/column_builder.h"

#include "core/access.h"
#include "core/buffer.h"

namespace pql {

struct ColumnBuilder::Storage {
  std::vector<Word> valid;
  std::vector<Word> booleans;
  /// Also the offsets of strings.
  Buffer<std::int32_t> integers;
  Buffer<double> numbers;
  Bytes bytes;
  std::vector<Datum> datums;
  Arena contents;
};

ColumnBuilder::ColumnBuilder(Type type, std::size_t rows) : storage_(std::make_shared<Storage>()), type_(type) {
  storage_->valid.resize(words_for(rows) + 1);
  if (type == Type::boolean()) storage_->booleans.resize(words_for(rows) + 1);
  if (type == Type::number()) storage_->numbers.room_for(rows);
  if (type == Type::integer() || type == Type::string()) storage_->integers.room_for(rows + 1);
  if (type == Type::string()) storage_->integers.push_back(0);
}

void ColumnBuilder::append(const Vector& values, std::size_t count) {
  const bool is_plain = values.layout == Vector::Layout::booleans || values.layout == Vector::Layout::integers ||
                        values.layout == Vector::Layout::numbers;
  if (!is_plain || size_ % word_rows != 0) {
    for (std::size_t row = 0; row < count; ++row) append(values.at(row));
    return;
  }
  for (std::size_t i = 0; i < words_for(count); ++i) {
    storage_->valid[size_ / word_rows + i] = values.present(i);
    if (values.layout == Vector::Layout::booleans) storage_->booleans[size_ / word_rows + i] = values.trues(i);
  }
  if (values.layout == Vector::Layout::integers) storage_->integers.append({values.as<std::int32_t>(), count});
  if (values.layout == Vector::Layout::numbers) storage_->numbers.append({values.as<double>(), count});
  size_ += count;
}

void ColumnBuilder::append(Datum value) {
  Storage& storage = *storage_;
  set_bit(storage.valid.data(), size_, !value.is_missing());
  switch (type_.kind()) {
    case Type::Kind::boolean: set_bit(storage.booleans.data(), size_, value.is_true()); break;
    case Type::Kind::integer: storage.integers.push_back(value.integer()); break;
    case Type::Kind::number: storage.numbers.push_back(value.number()); break;
    case Type::Kind::string:
      if (storage.bytes.size() + value.string().size() > INT32_MAX) {
        throw Error(ErrorKind::limit, "the strings of one batch pass the limit of 2 GiB",
                    "evaluate fewer rows at a time");
      }
      storage.bytes.append(value.string());
      storage.integers.push_back(static_cast<std::int32_t>(storage.bytes.size()));
      break;
    default: storage.datums.push_back(copy_into(storage.contents, value));
  }
  ++size_;
}

Column ColumnBuilder::finish() {
  const Storage& storage = *storage_;
  Arena arena;
  const Selection rows = all_rows(arena, size_);
  const bool is_complete = std::ranges::equal(rows, std::span(storage.valid).first(rows.size()),
                                              [](Word row, Word valid) { return (row & ~valid) == 0; });
  const auto* validity = is_complete ? nullptr : reinterpret_cast<const std::uint8_t*>(storage.valid.data());
  const std::span<const std::int32_t> integers(storage.integers.data(), storage.integers.size());
  Column column;
  switch (type_.kind()) {
    case Type::Kind::boolean:
      column = Column::of_booleans(reinterpret_cast<const std::uint8_t*>(storage.booleans.data()), size_, validity);
      break;
    case Type::Kind::integer: column = Column::of_integers(integers, validity); break;
    case Type::Kind::number: column = Column::of_numbers({storage.numbers.data(), size_}, validity); break;
    case Type::Kind::string: column = Column::of_strings(integers, storage.bytes.view(), validity); break;
    default: column = Access::of_datums(type_, storage.datums, validity);
  }
  Access::keep_alive(column, std::move(storage_));
  return column;
}

}  // namespace pql
