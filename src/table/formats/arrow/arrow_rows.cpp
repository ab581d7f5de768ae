#include "table/formats/arrow/arrow_rows.h"

#include <utility>

#include "core/value_text.h"
#include "table/io/packing.h"

namespace pql {
namespace {

void append_bit(Bytes& bitmap, std::size_t index, bool is_set) {
  if (index % 8 == 0) bitmap.push_back('\0');
  bitmap[index / 8] = static_cast<char>(bitmap[index / 8] | (is_set ? 1 : 0) << index % 8);
}

}  // namespace

void ArrowRows::add_column(std::string name, Type type) {
  if (type != Type::boolean() && !type.is_numeric()) type = Type::string();
  const char* const format = type == Type::boolean() ? "b" : type == Type::integer() ? "l" : "g";
  fields_.push_back({std::move(name), type == Type::string() ? "u" : format});
  columns_.push_back({type});
}

ArrowRows& ArrowRows::add(Datum value) {
  Buffers& column = columns_.at(next_column_++);
  append_bit(column.valid, rows_, !value.is_missing());
  column.null_count += value.is_missing() ? 1 : 0;
  const double number = value.tag() == Tag::integer ? value.integer() : value.tag() == Tag::number ? value.number() : 0;
  if (column.type == Type::boolean()) append_bit(column.values, rows_, value.is_true());
  if (column.type == Type::integer()) put(column.values, static_cast<std::int64_t>(number));
  if (column.type == Type::number()) put(column.values, number);
  if (column.type != Type::string()) return *this;
  if (rows_ == 0) put(column.values, std::int32_t{0});
  text_bytes_ -= column.texts.size();
  value.tag() == Tag::string ? column.texts.append(value.string()) : column.texts.append(text_of(value));
  text_bytes_ += column.texts.size();
  put(column.values, static_cast<std::int32_t>(column.texts.size()));
  return *this;
}

void ArrowRows::end_row() {
  assert(next_column_ == columns_.size());
  next_column_ = 0;
  if (++rows_ == 65536 || text_bytes_ > std::size_t{8} << 20) end_batch();
}

void ArrowRows::end_batch() {
  Bytes batch;
  put(batch, static_cast<std::int64_t>(rows_));
  const std::size_t header = batch.size();
  batch.resize(header + columns_.size() * sizeof(ExportedColumn));
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    Buffers& column = columns_[i];
    ExportedColumn exported{.null_count = std::exchange(column.null_count, 0)};
    for (Bytes* const buffer : {&column.valid, &column.values, &column.texts}) {
      if (buffer == &column.texts && column.type != Type::string()) continue;
      while (batch.size() % 8 != 0) batch.push_back('\0');
      exported.buffer_starts[exported.buffer_count++] = batch.size();
      batch.append(buffer->view());
      buffer->clear();
    }
    put_at(&batch[header + i * sizeof(ExportedColumn)], exported);
  }
  batches_.add(batch.view());
  rows_ = text_bytes_ = 0;
}

void ArrowRows::finish(ArrowArrayStream& stream) {
  if (rows_ > 0) end_batch();
  export_stream(std::move(fields_), std::move(batches_), stream);
}

}  // namespace pql
