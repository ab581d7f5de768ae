#include <fmt/format.h>

#include "core/text.h"
#include "query/stages/failed_rows.h"
#include "query/stages/stages.h"

namespace pql {
namespace {

struct CheckTally {
  FailedRows failed;
  std::uint64_t reached = 0;
  /// Of those that failed.
  std::uint64_t missing = 0;
};

class CheckWorker final : public StageWorker {
 public:
  CheckWorker(const Plan& plan, std::size_t condition, CheckTally& whole)
      : program_(*plan.program(condition)), condition_(condition), whole_(whole), block_{FailedRows(plan.table())} {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    reached_ = frame.reached_rows();
    passes_ = frame.values(condition_);
  }

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    block_.reached += count_rows(reached_);
    const auto fails = [&](std::size_t i) { return reached_[i] & ~passes_.trues(i); };
    for_each_row(make_bitmap(frame.arena(), reached_.size(), fails), [&](std::size_t row) {
      block_.missing += passes_.has_value(row) ? 0U : 1U;
      block_.failed.add(frame.position(row), frame.location(row), [&] { return values_read(frame, program_, row); });
    });
    return true;
  }

  void finish_block() override {
    whole_.failed.take(block_.failed);
    whole_.reached += std::exchange(block_.reached, 0);
    whole_.missing += std::exchange(block_.missing, 0);
  }

 private:
  const Program& program_;
  std::size_t condition_;
  CheckTally& whole_;
  CheckTally block_;
  Selection reached_;
  Vector passes_;
};

class CheckStage final : public Stage {
 public:
  CheckStage(Plan& plan, const CheckStep& check, std::vector<Error>& failures)
      : plan_(plan),
        condition_(plan.compute({check.condition, option("check"), {Type::boolean()}})),
        tally_{FailedRows(plan.table())},
        failures_(failures) {}

  std::unique_ptr<StageWorker> make_worker() override {
    return std::make_unique<CheckWorker>(plan_, condition_, tally_);
  }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    if (tally_.failed.count() == 0) return nullptr;
    Error problem =
        Problem("failed-check",
                fmt::format("the check fails on {} of {}", tally_.failed.count(), counted(tally_.reached, "row")),
                tally_.missing > 0 ? fmt::format("it is missing on {}, and that is not true; to let such rows pass, "
                                                 "add isnull(COLUMN) with or",
                                                 counted(tally_.missing, "row"))
                                   : say("mend the rows, or leave them out with an earlier {}", option("where")));
    point_at_whole(problem, *plan_.program(condition_));
    std::ranges::move(tally_.failed.as_problems(problem, plan_.source()), std::back_inserter(failures_));
    return nullptr;
  }

 private:
  const Plan& plan_;
  std::size_t condition_;
  CheckTally tally_;
  std::vector<Error>& failures_;
};

}  // namespace

std::unique_ptr<Stage> check_stage(Plan& plan, const CheckStep& check, std::vector<Error>& failures) {
  return std::make_unique<CheckStage>(plan, check, failures);
}

}  // namespace pql
