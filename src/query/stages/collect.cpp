#include "query/stages/stages.h"

namespace pql {
namespace {

using Visit = std::function<void(const CollectedRow&)>;

class CollectWorker final : public StageWorker {
 public:
  CollectWorker(std::span<const std::size_t> columns, const Visit& visit) : columns_(columns), visit_(visit) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    vectors_.clear();
    for (const std::size_t column : columns_) vectors_.push_back(frame.values(column));
  }

  bool commit(Frame& frame, const OrderTicket& ticket) override {
    if (!is_empty(frame.rows())) ticket.wait();
    std::vector<Datum> values(vectors_.size());
    for_each_row(frame.rows(), [&](std::size_t row) {
      std::ranges::transform(vectors_, values.begin(), [&](const Vector& vector) { return vector.at(row); });
      visit_({values, frame.position(row), frame.location(row)});
    });
    return true;
  }

 private:
  std::span<const std::size_t> columns_;
  const Visit& visit_;
  std::vector<Vector> vectors_;
};

class CollectStage final : public Stage {
 public:
  CollectStage(std::vector<std::size_t> columns, Visit visit)
      : columns_(std::move(columns)), visit_(std::move(visit)) {}

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<CollectWorker>(columns_, visit_); }

 private:
  std::vector<std::size_t> columns_;
  Visit visit_;
};

}  // namespace

std::unique_ptr<Stage> collect_stage(Plan& plan, std::vector<std::size_t> columns, Visit visit) {
  for (const std::size_t column : columns) plan.want_values(column);
  return std::make_unique<CollectStage>(std::move(columns), std::move(visit));
}

}  // namespace pql
