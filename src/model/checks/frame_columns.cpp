// Patchworks reads its fragments from a shapefile, so a frame that works here may not work there.
#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/unicode.h"
#include "model/checks/slips.h"

namespace pql {
namespace {

bool has_gap(OpenTable& table, std::size_t column) {
  const auto is_full = [&](BlockReader& block, const OrderTicket& /*ticket*/) {
    if (block.rows == 0) return true;
    Arena arena;
    const Vector cells = block.cells(column, {0, block.rows}, arena);
    std::size_t row = 0;
    while (row < block.rows && cells.has_value(row)) ++row;
    return row == block.rows;
  };
  return table.pass({&column, 1}, [&]() -> Worker { return {is_full}; }).was_stopped;
}

/// A column of only 0 and 1 may be a share, and one with no gap may have been floats in the shapefile too.
void warn_if_codes_are_floats(const ModelField& field, std::size_t index, const Plan& plan, const Inventory& inventory,
                              Problems& problems) {
  const std::optional<std::size_t> column =
      field.column.program && !field.unknown ? plan.original_of(field.plan_column) : std::nullopt;
  if (!column || plan.type(*column) != Type::number() || !plan.source().columns[*column].stored.is_fractional() ||
      plan.is_forced(*column))
    return;
  double greatest = 0;
  double area = 0;
  for (std::size_t start = 0; start < inventory.starts.size(); ++start) {
    const Datum value = inventory.fields[start][index];
    if (value.is_missing()) continue;
    if (value.number() != std::floor(value.number()) || std::isinf(value.number())) return;
    greatest = std::max(greatest, value.number(), [](double a, double b) { return std::abs(a) < std::abs(b); });
    area += inventory.starts[start].area;
  }

  if (std::abs(greatest) <= 1 || !has_gap(plan.table(), *column)) return;
  const std::string name = plan.name(*column);
  const Wording hint =
      std::abs(greatest) <= INT32_MAX
          ? say("a gap makes a frame's integers floats; fill it and convert the column, or read it with {}",
                fix("Read the column as integers", type_option(name, "integer")))
          : "convert the column to text";
  problems.advise(
      field.column.place,
      with_area(Problem("float-codes",
                        fmt::format("the column {} holds whole codes as floats, so {:.0f} is {} in labels and tracks",
                                    name, greatest, text_of(Datum(greatest))),
                        hint)
                    .with("column", name),
                area));
}

}  // namespace

void warn_of_frame_columns(const CompiledModel& model, const Plan& plan, const Inventory& inventory,
                           Problems& problems) {
  constexpr std::size_t max_name_bytes = 10;
  std::vector<const Rule*> rules;
  for (std::size_t i = 0; i < model.fields.size(); ++i) {
    warn_if_codes_are_floats(model.fields[i], i, plan, inventory, problems);
    rules.push_back(&model.fields[i].column);
  }
  for (const InputRule* input : {&model.block, &model.area, &model.age, &model.exclude}) rules.push_back(&input->rule);
  std::set<std::size_t> seen;
  // A computed name reads every column, and may need none of the long ones.
  std::erase_if(rules, [](const Rule* rule) {
    return !rule->program || std::ranges::count(rule->program->nodes, Typing::per_row, &Node::typing) > 0;
  });
  for (const Rule* rule : rules) {
    for (const std::size_t column : rule->program->columns) {
      const std::string name = column < plan.source().attribute_count() ? plan.name(column) : "";
      if (name.size() <= max_name_bytes || !seen.insert(column).second) continue;
      std::string_view cut = std::string_view(name).substr(0, max_name_bytes);
      while (!is_utf8(cut)) cut.remove_suffix(1);
      problems.advise(
          rule->place,
          with_area(Problem("long-column-name",
                            fmt::format("a shapefile cuts the name {} to {}, so Patchworks would not find that column",
                                        name, cut),
                            "give it a name of at most 10 bytes, in the frame and here")
                        .with("column", name),
                    inventory.area()));
    }
  }
}

}  // namespace pql
