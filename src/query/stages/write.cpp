#include "query/stages/outlet.h"

namespace pql {
namespace {

class WriteWorker final : public StageWorker {
 public:
  explicit WriteWorker(Outlet& outlet) : outlet_(outlet), chunks_(outlet) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    Bytes& chunk = chunks_.start();
    if (is_empty(frame.rows())) return;
    if (outlet_.writer().is_full()) {
      for (const std::size_t column : outlet_.columns()) frame.values(column);  // its errors still count
      return;
    }
    FrameOutput batch(frame, outlet_);
    outlet_.writer().encode(batch, chunk);
  }

  bool commit(Frame& frame, const OrderTicket& ticket) override {
    chunks_.end(count_rows(frame.rows()), ticket);
    return true;
  }

  void finish_block() override { chunks_.write(); }

 private:
  const Outlet& outlet_;
  Outlet::Chunks chunks_;
};

class WriteStage final : public Stage {
 public:
  WriteStage(Plan& plan, WriteTarget& target) : outlet_(plan, target, true) {}

  bool start() override {
    outlet_.open();
    return true;
  }

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<WriteWorker>(outlet_); }

  std::unique_ptr<Source> finish(const PassReport& report) override {
    outlet_.finish(report);
    return nullptr;
  }

 private:
  Outlet outlet_;
};

}  // namespace

std::unique_ptr<Stage> write_stage(Plan& plan, WriteTarget& target) {
  return std::make_unique<WriteStage>(plan, target);
}

}  // namespace pql
