// The sections of a recipe that start from the same rows share one pass, and with it each column that is worked out.
#include "query/stages/stages.h"

namespace pql {
namespace {

class ForkWorker final : public StageWorker {
 public:
  explicit ForkWorker(std::span<const std::vector<Stage*>> branches) {
    for (const std::vector<Stage*>& stages : branches) branches_.push_back({std::make_unique<WorkerChain>(stages)});
  }

  void process(Frame& frame, const OrderTicket& ticket) override {
    const Frame::Rows trunk = frame.both_rows();
    const auto copy_of = [&](Selection rows) {
      return make_bitmap(frame.arena(), rows.size(), [&](std::size_t i) { return rows[i]; });
    };
    for (Branch& branch : branches_) {
      frame.use_rows(branch.rows = {copy_of(trunk.selected), copy_of(trunk.kept)});
      branch.workers->process(frame, ticket);
    }
    for (std::size_t i = 0; i < trunk.selected.size(); ++i) {
      trunk.selected[i] = trunk.kept[i] = 0;
      for (const Branch& branch : branches_) {
        trunk.selected[i] |= branch.rows.selected[i];
        trunk.kept[i] |= branch.rows.kept[i];
      }
    }
    frame.use_rows(trunk);
  }

  bool commit(Frame& frame, const OrderTicket& ticket) override {
    const Frame::Rows trunk = frame.both_rows();
    for (const Branch& branch : branches_) {
      frame.use_rows(branch.rows);
      branch.workers->commit(frame, ticket);
    }
    frame.use_rows(trunk);
    return true;
  }

  void end_block() override {
    for (const Branch& branch : branches_) branch.workers->end_block();
  }
  void finish_block() override {
    for (const Branch& branch : branches_) branch.workers->finish_block();
  }
  void between_blocks() override {
    for (const Branch& branch : branches_) branch.workers->between_blocks();
  }

 private:
  struct Branch {
    std::unique_ptr<WorkerChain> workers;
    Frame::Rows rows = {};
  };

  std::vector<Branch> branches_;
};

class ForkStage final : public Stage {
 public:
  explicit ForkStage(std::vector<std::vector<Stage*>> branches) : branches_(std::move(branches)) {}

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<ForkWorker>(branches_); }

 private:
  std::vector<std::vector<Stage*>> branches_;
};

}  // namespace

std::unique_ptr<Stage> fork_stage(std::vector<std::vector<Stage*>> branches) {
  return std::make_unique<ForkStage>(std::move(branches));
}

}  // namespace pql
