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
      : plan_(plan), window_rows_(window_rows(plan)), frame_(plan), workers_(stages) {}

  bool process_block(BlockReader& block, const OrderTicket& ticket) {
    const bool wants_more = in_windows(
        block.rows, window_rows_, [&](std::size_t first, std::size_t count) { process(block, first, count, ticket); },
        [&] { return workers_.commit(frame_, ticket) || plan_.reads_every_row; });
    workers_.end_block();
    return wants_more;
  }

  void finish_block() { workers_.finish_block(); }
  void between_blocks() { workers_.between_blocks(); }

 private:
  void process(BlockReader& block, std::size_t first, std::size_t count, const OrderTicket& ticket) try {
    frame_.move_to(block, first, count);
    workers_.process(frame_, ticket);
  } catch (Error& error) {
    name_the_row(error, plan_.source(), block.location(first));
    throw;
  }

  const Plan& plan_;
  std::size_t window_rows_;
  Frame frame_;
  WorkerChain workers_;
};

}  // namespace

WorkerChain::WorkerChain(std::span<Stage* const> stages) {
  for (Stage* const stage : stages) workers_.push_back(stage->make_worker());
}

void WorkerChain::process(Frame& frame, const OrderTicket& ticket) {
  for (const auto& worker : workers_) worker->process(frame, ticket);
}

bool WorkerChain::commit(Frame& frame, const OrderTicket& ticket) {
  bool wants_more = true;
  for (const auto& worker : workers_) wants_more &= worker->commit(frame, ticket);
  return wants_more;
}

void WorkerChain::end_block() {
  for (const auto& worker : workers_) worker->end_block();
}

void WorkerChain::finish_block() {
  for (const auto& worker : workers_) worker->finish_block();
}

void WorkerChain::between_blocks() {
  for (const auto& worker : workers_) worker->between_blocks();
}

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

std::unique_ptr<Source> make_and_run(OpenTable& table, std::span<const StageMaker> makers, const Options& options) {
  std::unique_ptr<Source> result;

  table.run([&] {
    Plan plan(table, options);
    std::vector<std::unique_ptr<Stage>> owned;
    std::vector<Stage*> stages;
    for (const StageMaker& make : makers) {
      if (std::unique_ptr<Stage> stage = make(plan)) stages.push_back(owned.emplace_back(std::move(stage)).get());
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
  return result;
}

}  // namespace pql
