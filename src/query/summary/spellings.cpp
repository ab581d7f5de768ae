#include "query/summary/spellings.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"

namespace pql {
namespace {

std::string_view label_at(std::string_view labels, std::size_t position) {
  return key_value_at(labels, position).string();
}

}  // namespace

Diagnostic MergedSpellings::warning(const Source& source, const std::string& column) const {
  return Problem("merged-spellings",
                 fmt::format("{} holds {} at {}, and {} before it, which are one number and so one group", column,
                             brief_literal(here), source.describe_row(location), brief_literal(earlier)),
                 say("if they are codes, {} keeps them apart",
                     fix("Read the column as text", type_option(column, "string"))))
      .at(source.locate(location))
      .with("column", column)
      .with("value", here);
}

void MergedSpellings::compare(RowLocation row_location, std::string_view row_text, std::string_view group_text) {
  // The spellings of a missing value are not codes.
  if (row_text == group_text || trimmed(row_text) == trimmed(group_text) || !looks_numeric(row_text) ||
      !looks_numeric(group_text))
    return;
  if (location == 0 || row_location < location) *this = {row_location, std::string(row_text), std::string(group_text)};
}

void SpellingWatch::look_at_rows(const Frame& frame, const GroupedRows& rows, std::span<const Vector> labels,
                                 const Groups& block) {
  frame_ = &frame;
  for (std::size_t i = 0; i < rows.rows.size() && !keys_.empty(); ++i) {
    const std::int64_t position = frame.position(rows.rows[i]);
    if (rows.groups[i] == first_positions_.size()) first_positions_.push_back(position);
    for (std::size_t key = 0; key < keys_.size(); ++key) {
      const std::size_t label = keys_[key].label;
      in_block_[key].compare(position + 1, labels[label].at(rows.rows[i]).string(),
                             label_at(block.labels(rows.groups[i]), label));
    }
  }
}

void SpellingWatch::finish_block(const Groups& block, std::span<const std::uint32_t> targets, const Groups& whole) {
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    const std::size_t label = keys_[key].label;
    for (std::size_t group = 0; group < targets.size() && found_[key].location == 0; ++group)
      in_block_[key].compare(first_positions_[group] + 1, label_at(block.labels(group), label),
                             label_at(whole.labels(targets[group]), label));
    // Until now, `location` has held the row's position plus one, which is cheaper to come by.
    MergedSpellings first = std::exchange(in_block_[key], {});
    if (first.location == 0 || found_[key].location > 0) continue;
    first.location = frame_->location_of_position(first.location - 1);
    found_[key] = std::move(first);
  }
  first_positions_.clear();
}

}  // namespace pql
