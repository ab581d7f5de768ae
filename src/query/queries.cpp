// Makes the stages of each request.
#include "query/queries.h"

#include <numeric>

#include "eval/explanation.h"
#include "query/stages/memory_writer.h"
#include "query/stages/stages.h"

#include "table/formats/arrow/arrow_writer.h"
#include "table/formats/plain/text_writers.h"

namespace pql {
namespace {

/// Compiles one step into the plan. A step that only changes the plan's columns has no stage.
struct StepCompiler {
  using Result = std::unique_ptr<Stage>;

  Result operator()(const JoinStep& step) const { return join_stage(plan, step, query); }
  Result operator()(const AddStep& step) const {
    plan.add(step);
    return nullptr;
  }
  Result operator()(const WhereStep& step) const { return where_stage(plan, step.condition, "where"); }
  // A sort of the result runs while the groups are still held.
  Result operator()(const SummaryStep& step) const {
    return summary_stage(plan, step, query.memory / (is_sorted() ? 2 : 1));
  }
  Result operator()(const HavingStep& step) const { return where_stage(plan, step.condition, "having"); }
  Result operator()(const SelectStep& step) const {
    plan.select(step.names);
    return nullptr;
  }
  Result operator()(const DropStep& step) const {
    plan.drop(step.names);
    return nullptr;
  }
  Result operator()(const RenameStep& step) const {
    plan.rename(step.names);
    return nullptr;
  }
  Result operator()(const TemplateStep& step) const {
    plan.show_only({plan.compute({.source = step.text, .origin = option("template"), .is_template = true})});
    return nullptr;
  }
  // The stage that writes does the sorting, and then also keeps to the limit.
  Result operator()(const SortStep& /*step*/) const { return nullptr; }
  Result operator()(const LimitStep& step) const { return is_sorted() ? nullptr : limit_stage(plan, step.rows); }

  bool is_sorted() const { return query.find<SortStep>() != nullptr; }

  Plan& plan;
  const QuerySteps& query;
};

/// For all but the last stage, which takes the rows.
std::vector<StageMaker> stages_of(const QuerySteps& query) {
  check_steps(query);
  std::vector<StageMaker> makers;
  for (const QueryStep& step : query.all) {
    if (const auto* const summary = std::get_if<SummaryStep>(&step))
      makers.emplace_back([summary](Plan& plan) { return inner_totals_stage(plan, summary->by); });
    makers.emplace_back([&](Plan& plan) { return std::visit(StepCompiler{plan, query}, step); });
  }
  return makers;
}

/// Each thread has buffers of its own, and these count where a query is held to its memory.
std::size_t max_threads_for(const QuerySteps& query) {
  constexpr std::size_t min_promised = std::size_t{64} << 20;
  constexpr std::size_t for_each_thread = std::size_t{16} << 20;
  const bool holds_rows = query.find<SortStep>() != nullptr || query.find<SummaryStep>() != nullptr;
  return holds_rows ? std::max(query.memory, min_promised) / for_each_thread : SIZE_MAX;
}

std::uint64_t write_query(OpenTable& table, const QuerySteps& query, WriteTarget target, const Options& options) try {
  if (const auto* const limit = query.find<LimitStep>()) target.limit = limit->rows;
  std::vector<StageMaker> makers = stages_of(query);
  makers.emplace_back([&, sort = query.find<SortStep>()](Plan& plan) {
    return sort == nullptr ? write_stage(plan, target) : sorted_write_stage(plan, *sort, query.memory, target);
  });
  table.with_max_threads(max_threads_for(query), [&] { run_passes(table, makers, options); });
  return target.rows_written;
} catch (Error& error) {
  hint_at_later_step(error, query);
  throw;
}

}  // namespace

std::uint64_t run_query(OpenTable& table, const QuerySteps& query, const Output& output, const Options& options) {
  const bool has_template = query.find<TemplateStep>() != nullptr;
  const auto refuse = [](const Wording& others) {
    throw Problem("contrary-options",
                  say("{} is a format of its own, and cannot go with {}", option("template"), others));
  };
  if (has_template && !output.format.empty()) refuse(option("format"));
  if (has_template && (output.delimiter || output.decimal != '.'))
    refuse(option("output-delimiter") + " or " + option("output-decimal"));
  if (!output.path.empty() && table.source().is_made_from(output.path))
    throw Error(ErrorKind::usage, "the model reads " + output.path, "give the listing another name");
  const OutputFormat format = has_template ? OutputFormat{"lines", make_line_writer} : output_format(output);
  return write_query(table, query, {output, format}, options);
}

std::uint64_t export_query(OpenTable& table, const QuerySteps& query, const ArrowOutput& output,
                           const Options& options) {
  if (output.stream == nullptr) throw Error(ErrorKind::usage, "the output has no Arrow stream to fill");
  return write_query(table, query, {Output(), arrow_format(output)}, options);
}

LookupTable load_query(OpenTable& table, const QuerySteps& query, const Options& options) {
  LookupTable loaded;
  write_query(table, query, {Output(), memory_format(loaded)}, options);
  return loaded;
}

LookupTable load_table(OpenTable& table) {
  LookupTable loaded;
  const Output none;
  WriteTarget target{none, memory_format(loaded)};
  const StageMaker load_all = [&](Plan& plan) {
    std::vector<std::size_t> columns(plan.source().attribute_count());
    std::iota(columns.begin(), columns.end(), 0);
    plan.show_only(std::move(columns));
    return write_stage(plan, target);
  };
  run_passes(table, {&load_all, 1}, {});
  return loaded;
}

Explanation explain_on_table(OpenTable& table, std::string_view source, const std::vector<std::string>& where,
                             const Options& options) {
  Explanation explanation;
  const QuerySteps first_row = steps_of({.where = where, .limit = 1});
  std::vector<StageMaker> makers = stages_of(first_row);
  Outline outline;
  makers.emplace_back([&](Plan& plan) {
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
  run_passes(table, makers, options);
  explanation.warnings.clear();  // the table has reported them
  return explanation;
}

}  // namespace pql
