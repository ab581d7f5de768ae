// A query runs as a list of stages. A batch of rows, the Frame, goes through them in order on one thread, and each
// stage takes it as the one before left it: `where` drops rows, `limit` drops the rest, `write` encodes them.
//
// A stage that needs all rows before it can give any, such as a summary, is the last of its list. It gives its result
// as a new Source, and the steps after it make a pass over that. `query/flow.h` says how steps become such passes.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "query/exec/frame.h"

namespace pql {

/// A stage's work on one block at a time.
class StageWorker {
 public:
  virtual ~StageWorker() = default;

  /// Does all that can fail on a row. If any stage throws an Error, the window is processed again in halves, so this
  /// must change nothing that lasts.
  virtual void process(Frame& frame, const OrderTicket& ticket) = 0;
  /// Keeps what the last `process` made. False when no more rows are wanted.
  virtual bool commit(Frame& /*frame*/, const OrderTicket& /*ticket*/) { return true; }
  /// The block has no more windows. It does not yet have the turn.
  virtual void end_block() {}
  /// Adds the block's results to the whole. It has the turn.
  virtual void finish_block() {}
  /// For long work that no other thread should wait for.
  virtual void between_blocks() {}
};

/// What the threads share. A stage is made anew whenever a pass starts again with better types.
class Stage {
 public:
  virtual ~Stage() = default;

  /// Called when every stage has said what it wants of the plan. False when no row need be read.
  virtual bool start() { return true; }
  virtual std::unique_ptr<StageWorker> make_worker() = 0;
  /// Whether no row comes out of it until `finish`.
  virtual bool holds_rows() const { return false; }
  /// Null unless it `holds_rows`.
  virtual std::unique_ptr<Source> finish(const PassReport& /*report*/) { return nullptr; }
};

/// The workers of a list of stages, as one.
class WorkerChain final : public StageWorker {
 public:
  explicit WorkerChain(std::span<Stage* const> stages);

  void process(Frame& frame, const OrderTicket& ticket) override;
  bool commit(Frame& frame, const OrderTicket& ticket) override;
  void end_block() override;
  void finish_block() override;
  void between_blocks() override;

 private:
  std::vector<std::unique_ptr<StageWorker>> workers_;
};

/// Compiles a stage's expressions into the plan. A step that only changes the plan's columns gives null.
using StageMaker = std::function<std::unique_ptr<Stage>(Plan&)>;

/// Adds the line or record to the error of an expression that failed there.
void name_the_row(Error& error, const Source& source, RowLocation location);

/// Makes the stages and runs them, again if a type was guessed wrongly. Gives the result of one that holds its rows.
std::unique_ptr<Source> make_and_run(OpenTable& table, std::span<const StageMaker> makers, const Options& options);

/// One pass, with types that the caller has already made final or will verify.
PassReport run_stages(const Plan& plan, std::span<Stage* const> stages);

}  // namespace pql
