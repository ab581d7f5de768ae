#include "table/writer.h"

#include <fmt/core.h>

#include <set>

#include "core/unicode.h"
#include "core/value_text.h"
#include "table/spell.h"

namespace pql {

Vector OutputBatch::text(std::size_t field) {
  const Vector shown = fields[field].is_written_by_value ? values(field) : cells(field);
  return spell_cells(shown, selection, count, fields[field].stored.kind, arena);
}

Vector OutputBatch::nullable_values(std::size_t field) {
  const OutputField& description = fields[field];
  if (description.type.is_numeric() || description.type == Type::boolean()) return values(field);
  Vector texts = text(field);
  using enum Stored::Kind;
  const Stored::Kind kind = description.stored.kind;
  if (kind != date && kind != timestamp && kind != whole) return texts;
  // An empty text is no date and no number.
  const std::span<Word> valid = make_bitmap(arena, selection.size(), [&](std::size_t i) { return texts.present(i); });
  for (const std::uint32_t row : rows) {
    if (texts.spans[row].empty()) set_bit(valid.data(), row, false);
  }
  texts.valid = valid.data();
  return texts;
}

std::vector<std::string> distinct_names(const WriterSetup& setup, bool ignores_case) {
  const auto key_of = [&](const std::string& name) { return ignores_case ? fold_case(name) : name; };
  std::set<std::string> given;
  for (const OutputField& field : setup.fields) given.insert(key_of(field.name));
  std::set<std::string> used;
  std::vector<std::string> names;
  for (const OutputField& field : setup.fields) {
    std::string name = field.name;
    for (int copy = 2; used.contains(key_of(name)) || (name != field.name && given.contains(key_of(name))); ++copy)
      name = fmt::format("{}_{}", field.name, copy);
    if (name != field.name) {
      setup.warn(remark(Severity::warning,
                        fmt::format("the repeated column {} is written as {}", brief_literal(field.name), name)));
    }
    used.insert(key_of(name));
    names.push_back(std::move(name));
  }
  return names;
}

}  // namespace pql
