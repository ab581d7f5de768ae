#include "query/stages/stages.h"

namespace pql {
namespace {

class WhereWorker final : public StageWorker {
 public:
  explicit WhereWorker(std::size_t condition) : condition_(condition) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override { frame.keep(frame.values(condition_)); }

 private:
  std::size_t condition_;
};

class WhereStage final : public Stage {
 public:
  explicit WhereStage(std::size_t condition) : condition_(condition) {}

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<WhereWorker>(condition_); }

 private:
  std::size_t condition_;
};

}  // namespace

std::unique_ptr<Stage> where_stage(Plan& plan, const std::string& condition, std::string_view option_name) {
  return std::make_unique<WhereStage>(plan.compute({condition, option(option_name), {Type::boolean()}}));
}

}  // namespace pql
