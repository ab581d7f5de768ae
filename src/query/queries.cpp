// Each request as its list of steps.
#include "query/queries.h"

#include <numeric>

#include "core/access.h"
#include "eval/explanation.h"
#include "query/stages/stages.h"
#include "table/arrow/arrow_writer.h"
#include "table/text/text_writers.h"

namespace pql {
namespace {

template <class Change>
Step plan_step(Change change) {
  return [change](Plan& plan) -> std::unique_ptr<Stage> {
    change(plan);
    return nullptr;
  };
}

/// All but the last step, which takes the rows.
std::vector<Step> steps_of(const Query& query) {
  const auto is_mean = [](const Query::Summary& summary) { return summary.kind == Query::Summary::Kind::mean; };
  if (query.weight && std::ranges::none_of(query.summaries, is_mean)) {
    throw Error(ErrorKind::usage, "--weight weights a --mean, and there is none",
                "for a weighted sum, write --sum \"AREA * VOL\"");
  }
  std::vector<Step> steps;
  for (const Query::Addition& addition : query.add) steps.push_back(plan_step([&](Plan& plan) { plan.add(addition); }));
  for (const std::string& condition : query.where)
    steps.emplace_back([&](Plan& plan) { return where_stage(plan, condition); });
  if (!query.by.empty() || !query.summaries.empty()) {
    steps.emplace_back([&](Plan& plan) { return inner_totals_stage(plan, query.by); });
    steps.emplace_back([&](Plan& plan) { return summary_stage(plan, query); });
  }
  if (!query.select.empty()) steps.push_back(plan_step([&](Plan& plan) { plan.select(query.select); }));
  if (const std::optional<std::string>& text = query.row_template) {
    steps.push_back(plan_step([&source = *text](Plan& plan) {
      plan.show_only(plan.compute({.source = source, .origin = "--template", .is_template = true}));
    }));
  }
  if (query.limit) steps.emplace_back([limit = *query.limit](Plan& plan) { return limit_stage(plan, limit); });
  return steps;
}

std::uint64_t write_query(OpenTable& table, const Query& query, WriteTarget target, const Options& options) {
  std::vector<Step> steps = steps_of(query);
  steps.emplace_back([&](Plan& plan) { return write_stage(plan, target); });
  run_steps(table, steps, options);
  return target.rows_written;
}

std::unique_ptr<Stage> load_stage(Plan& plan, const std::vector<std::size_t>& columns, LookupTable& loaded) {
  loaded = {};
  for (const std::size_t column : columns) {
    const bool has_no_values = !plan.is_computed(column) && plan.table().reading(column).is_undecided;
    loaded.schema.push_back({plan.name(column), plan.type(column), has_no_values});
  }
  return collect_stage(plan, columns, [&loaded](const CollectedRow& row) {
    std::vector<Value>& values = loaded.rows.emplace_back();
    for (std::size_t i = 0; i < row.values.size(); ++i)
      values.push_back(Access::value(row.values[i], loaded.schema[i].type));
  });
}

}  // namespace

std::uint64_t run_query(OpenTable& table, const Query& query, const Output& output, const Options& options) {
  if (query.row_template && !output.format.empty())
    throw Error(ErrorKind::usage, "--template is a format of its own, and cannot go with --format");
  const OutputFormat format = query.row_template ? OutputFormat{"lines", make_line_writer} : output_format(output);
  return write_query(table, query, {output, format, query.limit}, options);
}

std::uint64_t export_query(OpenTable& table, const Query& query, const ArrowOutput& output, const Options& options) {
  if (output.stream == nullptr) throw Error(ErrorKind::usage, "the output has no Arrow stream to fill");
  return write_query(table, query, {Output(), arrow_format(output), query.limit}, options);
}

LookupTable load_query(OpenTable& table, const Query& query, const Options& options) {
  LookupTable loaded;
  std::vector<Step> steps = steps_of(query);
  steps.emplace_back([&](Plan& plan) { return load_stage(plan, plan.visible(), loaded); });
  run_steps(table, steps, options);
  return loaded;
}

LookupTable load_table(OpenTable& table) {
  LookupTable loaded;
  const Step load_all = [&](Plan& plan) {
    std::vector<std::size_t> columns(plan.source().attribute_count());
    std::iota(columns.begin(), columns.end(), 0);
    return load_stage(plan, columns, loaded);
  };
  run_steps(table, {&load_all, 1}, {});
  return loaded;
}

Explanation explain_on_table(OpenTable& table, std::string_view source, const std::vector<std::string>& where,
                             const Options& options) {
  Explanation explanation;
  const Query first_row{.where = where, .limit = 1};
  std::vector<Step> steps = steps_of(first_row);
  Outline outline;
  steps.emplace_back([&](Plan& plan) {
    outline = {};
    const Program& program = *plan.program(plan.compute({.source = source, .outline = &outline}));
    explanation = explain_program(program, outline, {}, 0);
    return collect_stage(plan, program.columns, [&](const CollectedRow& found) {
      std::vector<Datum> row(plan.column_count());
      for (std::size_t i = 0; i < found.values.size(); ++i) row[program.columns[i]] = found.values[i];
      explanation = explain_program(program, outline, row, found.position);
      explanation.place = plan.source().describe_place(found.place);
    });
  });
  run_steps(table, steps, options);
  explanation.warnings.clear();  // the table has reported them
  return explanation;
}

}  // namespace pql
