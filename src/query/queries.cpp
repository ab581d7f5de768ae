// Each request as its list of steps.
#include "query/queries.h"

#include <numeric>

#include "eval/explanation.h"
#include "query/stages/memory_writer.h"
#include "query/stages/stages.h"
#include "query/summary/summary_plan.h"
#include "syntax/lexer.h"
#include "table/formats/arrow/arrow_writer.h"
#include "table/formats/plain/text_writers.h"

namespace pql {
namespace {

template <class Change>
Step plan_step(Change change) {
  return [change](Plan& plan) -> std::unique_ptr<Stage> {
    change(plan);
    return nullptr;
  };
}

void refuse_contrary_options(const Query& query) {
  const auto refuse = [](std::string message, std::string hint) {
    throw Error(ErrorKind::usage, std::move(message), std::move(hint));
  };
  const auto is_mean = [](const Query::Summary& summary) { return summary.kind == Query::Summary::Kind::mean; };
  if (query.weight && std::ranges::none_of(query.summaries, is_mean))
    refuse("--weight weights a --mean, and there is none", "for a weighted sum, write --sum \"AREA * VOL\"");
  if (query.across && query.summaries.size() != 1)
    refuse("--across spreads just one summary over its columns", "give one, such as --count or --sum AREA");
  if (!query.having.empty() && !is_summary(query))
    refuse("--having keeps rows of a summary, and there is none", "to keep rows of the table, write --where");
  if (query.row_template && (!query.drop.empty() || !query.rename.empty()))
    refuse("--template writes no columns, so --drop and --rename cannot go with it", "");
}

/// All but the last step, which takes the rows, and sorts them if the query asks for that.
std::vector<Step> steps_of(const Query& query) {
  refuse_contrary_options(query);
  std::vector<Step> steps;
  for (const Query::Join& join : query.joins) {
    steps.emplace_back([&, other = std::make_shared<std::unique_ptr<OpenTable>>()](Plan& plan) {
      return join_stage(plan, query, join, *other);
    });
  }
  for (const Query::Addition& addition : query.add) steps.push_back(plan_step([&](Plan& plan) { plan.add(addition); }));
  for (const std::string& condition : query.where)
    steps.emplace_back([&](Plan& plan) { return where_stage(plan, condition, "--where"); });
  if (is_summary(query)) {
    steps.emplace_back([&](Plan& plan) { return inner_totals_stage(plan, query.by); });
    steps.emplace_back([&](Plan& plan) { return summary_stage(plan, query); });
  }
  for (const std::string& condition : query.having)
    steps.emplace_back([&](Plan& plan) { return where_stage(plan, condition, "--having"); });
  if (!query.select.empty()) steps.push_back(plan_step([&](Plan& plan) { plan.select(query.select); }));
  if (!query.drop.empty()) steps.push_back(plan_step([&](Plan& plan) { plan.drop(query.drop); }));
  if (!query.rename.empty()) steps.push_back(plan_step([&](Plan& plan) { plan.rename(query.rename); }));
  if (const std::optional<std::string>& text = query.row_template) {
    steps.push_back(plan_step([&source = *text](Plan& plan) {
      plan.show_only({plan.compute({.source = source, .origin = "--template", .is_template = true})});
    }));
  }
  if (query.limit && query.sort.empty())
    steps.emplace_back([limit = *query.limit](Plan& plan) { return limit_stage(plan, limit); });
  return steps;
}

/// An unknown name may be one that only a later step of the query gives.
void hint_at_later_step(Error& error, const Query& query) {
  if (error.kind != ErrorKind::name || error.offset >= error.source.size()) return;
  const std::string word = error.source.substr(error.offset, error.length);
  for (const auto& [old_name, new_name] : query.rename) {
    if (word == column_spelling(new_name))
      error.hint = "--rename names only the output's column; here, write " + column_spelling(old_name);
  }
  const auto is_named_so = [&](const Query::Summary& summary) {
    return word == (summary.name.empty() ? SummaryPlan::name_of(summary.kind) : column_spelling(summary.name));
  };
  if (error.origin == "--where" && std::ranges::any_of(query.summaries, is_named_so))
    error.hint = "--where keeps rows before they are summarised; to keep rows of the summary, write --having";
}

/// Each thread has buffers of its own, and these count where a query is held to its memory.
std::size_t max_threads_for(const Query& query) {
  constexpr std::size_t min_promised = std::size_t{64} << 20;
  constexpr std::size_t for_each_thread = std::size_t{16} << 20;
  const bool holds_rows = !query.sort.empty() || is_summary(query);
  return holds_rows ? std::max(query.memory, min_promised) / for_each_thread : SIZE_MAX;
}

std::uint64_t write_query(OpenTable& table, const Query& query, WriteTarget target, const Options& options) try {
  std::vector<Step> steps = steps_of(query);
  steps.emplace_back([&](Plan& plan) {
    return query.sort.empty() ? write_stage(plan, target) : sorted_write_stage(plan, query, target);
  });
  table.with_max_threads(max_threads_for(query), [&] { run_steps(table, steps, options); });
  return target.rows_written;
} catch (Error& error) {
  hint_at_later_step(error, query);
  throw;
}

}  // namespace

std::uint64_t run_query(OpenTable& table, const Query& query, const Output& output, const Options& options) {
  if (query.row_template && !output.format.empty())
    throw Error(ErrorKind::usage, "--template is a format of its own, and cannot go with --format");
  if (query.row_template && (output.delimiter || output.decimal != '.'))
    throw Error(ErrorKind::usage,
                "--template is a format of its own, and cannot go with --output-delimiter or --output-decimal");
  const OutputFormat format = query.row_template ? OutputFormat{"lines", make_line_writer} : output_format(output);
  return write_query(table, query, {output, format, query.limit}, options);
}

std::uint64_t export_query(OpenTable& table, const Query& query, const ArrowOutput& output, const Options& options) {
  if (output.stream == nullptr) throw Error(ErrorKind::usage, "the output has no Arrow stream to fill");
  return write_query(table, query, {Output(), arrow_format(output), query.limit}, options);
}

LookupTable load_query(OpenTable& table, const Query& query, const Options& options) {
  LookupTable loaded;
  write_query(table, query, {Output(), memory_format(loaded), query.limit}, options);
  return loaded;
}

LookupTable load_table(OpenTable& table) {
  LookupTable loaded;
  const Output none;
  WriteTarget target{none, memory_format(loaded)};
  const Step load_all = [&](Plan& plan) {
    std::vector<std::size_t> columns(plan.source().attribute_count());
    std::iota(columns.begin(), columns.end(), 0);
    plan.show_only(std::move(columns));
    return write_stage(plan, target);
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
      explanation.place = plan.source().describe_row(found.location);
    });
  });
  run_steps(table, steps, options);
  explanation.warnings.clear();  // the table has reported them
  return explanation;
}

}  // namespace pql
