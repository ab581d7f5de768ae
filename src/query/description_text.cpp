#include <fmt/format.h>

#include "core/grid.h"
#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "pql/table.h"

namespace pql {
namespace {

std::string shown(const Value& value) {
  return value.type() == Type::number() ? cell_number(value.as_number()) : abbreviated(value.text(), 24);
}

std::string values_text(const Description::ColumnSummary& column) {
  if (column.least.is_missing()) return {};
  if (!column.distinct) return fmt::format("{} to {}", shown(column.least), shown(column.greatest));
  std::vector<std::string> parts;
  for (const auto& [text, count] : column.commonest)
    parts.push_back(fmt::format("{} ({})", abbreviated(text, 24), count));
  if (*column.distinct > parts.size()) parts.push_back(fmt::format("{} more", *column.distinct - parts.size()));
  return joined(parts, ", ");
}

}  // namespace

std::string Description::render() const {
  std::string text = fmt::format("rows: {}\ncolumns: {}\n", rows, columns.size());
  for (const auto& [name, value] : properties) text += fmt::format("{}: {}\n", name, printable(value));
  Grid grid(0);
  for (const std::string_view heading : {"column", "type", "missing", "values"})
    grid.add_column(heading, heading == "missing");
  for (const Description::ColumnSummary& column : columns) {
    for (const std::string& cell :
         {column.field.name, column.field.type.name(), std::to_string(column.missing), values_text(column)})
      grid.add_cell(cell);
  }
  return text + "\n" + grid.render();
}

}  // namespace pql
