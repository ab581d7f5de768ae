#include <fmt/format.h>

#include "core/access.h"
#include "core/grid.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "pql/expression.h"

namespace pql {
namespace {

std::string on_one_line(std::string_view source) {
  std::string text = abbreviated(source, 60);
  std::ranges::replace_if(text, is_blank, ' ');
  return text;
}

std::string value_text(const Explanation& explanation, const Explanation::Part& part, bool has_row) {
  if (part.value) return brief_literal(Access::datum(*part.value));
  const std::optional<Diagnostic>& failure = explanation.failure;
  if (failure && part.offset <= failure->offset && part.offset + part.length >= failure->offset + failure->length)
    return "(failed)";
  return has_row ? "(skipped)" : "";
}

}  // namespace

std::string Explanation::render(std::string_view source, bool is_of_table) const {
  const bool has_row = !is_of_table || !place.empty();
  Grid grid(0);
  for (const std::string_view heading : {"part", "type", "value"}) grid.add_column(heading, false);
  for (const Explanation::Part& part : parts) {
    constexpr int deepest = 30;
    grid.add_cell(std::string(2 * static_cast<std::size_t>(std::min(part.depth, deepest)), ' ') +
                  on_one_line(source.substr(part.offset, part.length)));
    grid.add_cell(part.type.name());
    grid.add_cell(value_text(*this, part, has_row));
  }
  const std::string lead = !is_of_table ? ""
                           : has_row    ? fmt::format("Values at {}:\n", place)
                                        : "No row passes, so only the types are shown.\n";
  return fmt::format("{}\n\n{}{}", parenthesised, lead, grid.render());
}

}  // namespace pql
