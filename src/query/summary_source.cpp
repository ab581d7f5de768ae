#include "query/summary_source.h"

#include "core/number_text.h"
#include "core/value_text.h"
#include "table/text_column.h"

namespace pql {

class SummarySource::Reader final : public BlockReader {
 public:
  explicit Reader(const SummarySource& source) : source_(source), texts_(source.columns.size()) {}

  void load(std::size_t block) override {
    first_row = static_cast<std::int64_t>(block * block_rows);
    rows = std::min(block_rows, source_.order_.size() - block * block_rows);
  }

  void settle(Cursor& /*cursor*/) override {}

  Vector cells(std::size_t column, std::size_t first, std::size_t count, Arena& arena) override {
    TextColumn& texts = texts_[column];
    texts.clear();
    Word* valid = all_rows(arena, count).data();
    for (std::size_t i = 0; i < count; ++i, texts.end_cell()) {
      set_bit(
          valid, i,
          source_.write_cell(source_.order_[static_cast<std::size_t>(first_row) + first + i], column, texts.bytes()));
      if (count > 1 && texts.bytes().size() > most_row_bytes)
        throw Error(ErrorKind::limit, "too much text for one window");
    }
    return Vector::of(texts.spans(), valid);
  }

  std::int64_t place(std::size_t row) const override { return first_row + static_cast<std::int64_t>(row) + 1; }

 private:
  const SummarySource& source_;
  std::vector<TextColumn> texts_;
};

SummarySource::SummarySource(Groups groups, std::vector<KeyField> keys, const std::vector<std::string>& headings)
    : groups_(std::move(groups)), keys_(std::move(keys)), order_(groups_.finish_and_sort()) {
  name = "the summary";
  unit = "row";
  is_derived = true;
  for (const KeyField& key : keys_) columns.push_back({key.field.name, Declared::text});
  for (const std::string& heading : headings) columns.push_back({heading, Declared::text});
}

std::unique_ptr<BlockReader> SummarySource::reader(std::span<const std::size_t> /*wanted*/) const {
  return std::make_unique<Reader>(*this);
}

std::vector<Type> SummarySource::types() const {
  std::vector<Type> all;
  for (const KeyField& key : keys_) all.push_back(key.field.type);
  for (const auto& aggregate : groups_.aggregates()) all.push_back(aggregate->type());
  return all;
}

bool SummarySource::write_cell(std::size_t group, std::size_t column, Bytes& out) const {
  if (column >= keys_.size()) return groups_.aggregates()[column - keys_.size()]->write(group, out);
  std::string_view key = groups_.key(group);
  std::string_view labels = groups_.labels(group);
  Datum value;
  Datum shown;
  for (const KeyField& field : std::span(keys_).first(column + 1)) {
    value = unpack_key_value(key);
    shown = field.has_label ? unpack_key_value(labels) : value;
  }
  out.append(shown.tag() == Tag::number ? cell_number(shown.number()) : text_of(shown));
  return !value.is_missing();
}

}  // namespace pql
