#include "query/exec/stage.h"

#include "query/stages/stages.h"

namespace pql {
namespace {

/// Each column in use holds a vector for the window, so a wide plan takes fewer rows at a time.
std::size_t window_rows(const Plan& plan) {
  constexpr std::size_t max_rows = 8192;
  constexpr std::size_t max_cells = 32 * max_rows;
  const std::size_t columns = plan.read_columns().size() + plan.column_count() - plan.source().columns.size();
  return std::min(max_rows, padded(max_cells / (columns + 1) + 1));
}

/// Takes the blocks of one worker through all the stages, a window at a time.
class BlockProcessor {
 public:
  BlockProcessor(const Plan& plan, std::span<Stage* const> stages)
      : source_(plan.source()), window_rows_(window_rows(plan)), frame_(plan) {
    for (Stage* const stage : stages) workers_.push_back(stage->make_worker());
  }

  bool process_block(BlockReader& block, const OrderTicket& ticket) {
    const bool wants_more = in_windows(
        block.rows, window_rows_, [&](std::size_t first, std::size_t count) { process(block, first, count, ticket); },
        [&] { return commit(ticket); });
    for (const auto& worker : workers_) worker->end_block();
    return wants_more;
  }

  void finish_block() {
    for (const auto& worker : workers_) worker->finish_block();
  }

  void between_blocks() {
    for (const auto& worker : workers_) worker->between_blocks();
  }

 private:
  void process(BlockReader& block, std::size_t first, std::size_t count, const OrderTicket& ticket) try {
    frame_.move_to(block, first, count);
    for (const auto& worker : workers_) worker->process(frame_, ticket);
  } catch (Error& error) {
    name_the_row(error, source_, block.location(first));
    throw;
  }

  bool commit(const OrderTicket& ticket) {
    bool wants_more = true;
    for (const auto& worker : workers_) wants_more &= worker->commit(frame_, ticket);
    return wants_more;
  }

  const Source& source_;
  std::size_t window_rows_;
  Frame frame_;
  std::vector<std::unique_ptr<StageWorker>> workers_;
};

}  // namespace

void name_the_row(Error& error, const Source& source, RowLocation location) {
  if (!error.row) return;
  set_context(error, "at " + source.describe_row(location) + (error.context.empty() ? "" : ", ") + context_of(error));
  move_to_row(error, source.locate(location));
}

PassReport run_stages(const Plan& plan, std::span<Stage* const> stages) {
  const std::unique_ptr<Stage> watch = watch_stage(plan);
  std::vector<Stage*> all(stages.begin(), stages.end());
  all.push_back(watch.get());
  const std::vector<std::size_t> columns(plan.read_columns().begin(), plan.read_columns().end());
  for (const std::size_t column : columns) {
    if (const auto& warning = plan.source().columns[column].warning) plan.table().warn(*warning);
  }
  PassReport report = plan.table().pass(columns, [&]() -> Worker {
    const auto processor = std::make_shared<BlockProcessor>(plan, all);
    return {std::bind_front(&BlockProcessor::process_block, processor),
            std::bind_front(&BlockProcessor::finish_block, processor),
            std::bind_front(&BlockProcessor::between_blocks, processor)};
  });
  watch->finish(report);
  return report;
}

void run_passes(OpenTable& table, std::span<const StageMaker> makers, const Options& options) {
  std::unique_ptr<Source> result;
  std::size_t made = 0;
  table.run([&] {
    Plan plan(table, options);
    std::vector<std::unique_ptr<Stage>> owned;
    std::vector<Stage*> stages;
    for (made = 0; made < makers.size() && (stages.empty() || !stages.back()->holds_rows());) {
      if (std::unique_ptr<Stage> stage = makers[made++](plan))
        stages.push_back(owned.emplace_back(std::move(stage)).get());
    }
    table.rely_on(plan.typed_columns());
    bool wants_rows = true;
    for (Stage* const stage : stages) wants_rows &= stage->start();
    PassReport report;
    report.was_stopped = true;
    if (wants_rows) report = run_stages(plan, stages);
    for (Stage* const stage : stages) {
      table.throw_if_denied();
      result = stage->finish(report);
    }
  });
  if (!result) return;
  OpenTable next(std::move(result), table);
  // The result's columns may have any names, and hide the constants that have those.
  Options next_options = options;
  for (const SourceColumn& column : next.source().columns) next_options.constants.erase(column.name);
  run_passes(next, makers.subspan(made), next_options);
}

}  // namespace pql
