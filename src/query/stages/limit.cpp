#include <atomic>

#include "query/stages/stages.h"

namespace pql {
namespace {

class LimitWorker final : public StageWorker {
 public:
  explicit LimitWorker(std::atomic<std::uint64_t>& rows_left) : rows_left_(rows_left) {}

  void process(Frame& frame, const OrderTicket& ticket) override {
    kept_ = 0;
    if (is_empty(frame.rows())) return;
    // Only the blocks before this one can say where the limit falls.
    if (rows_left_ > 0) ticket.wait();
    const std::uint64_t room = rows_left_;
    for (const std::uint32_t row : frame.list_rows()) {
      if (kept_ < room) {
        ++kept_;
      } else {
        set_bit(frame.rows().data(), row, false);
      }
    }
  }

  bool commit(Frame& /*frame*/, const OrderTicket& /*ticket*/) override {
    return kept_ == 0 || (rows_left_ -= kept_) > 0;
  }

 private:
  std::atomic<std::uint64_t>& rows_left_;
  std::uint64_t kept_ = 0;
};

class LimitStage final : public Stage {
 public:
  LimitStage(const Plan& plan, std::uint64_t max_rows) : plan_(plan), rows_left_(max_rows) {}

  bool start() override {
    // A pass that stops early does not verify the rest of its columns.
    if (!plan_.reads_every_row) plan_.table().require_final_or_declared_types();
    return rows_left_ > 0;
  }

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<LimitWorker>(rows_left_); }

 private:
  const Plan& plan_;
  std::atomic<std::uint64_t> rows_left_;
};

}  // namespace

std::unique_ptr<Stage> limit_stage(Plan& plan, std::uint64_t max_rows) {
  return std::make_unique<LimitStage>(plan, max_rows);
}

}  // namespace pql
