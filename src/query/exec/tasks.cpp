#include "query/exec/tasks.h"

namespace pql {
namespace {

/// Its blocks have nothing but their numbers.
class TaskSource final : public Source {
 public:
  struct Reader final : BlockReader {
    void load(std::size_t block) override { task = block; }
    Vector cells(std::size_t /*column*/, Window /*window*/, Arena& /*arena*/) override { return {}; }

    std::size_t task = 0;
  };

  explicit TaskSource(std::size_t count) : count_(count) {}

  std::size_t block_count() const override { return count_; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> /*wanted*/) const override {
    return std::make_unique<Reader>();
  }

 private:
  std::size_t count_;
};

}  // namespace

void run_tasks(std::size_t count, unsigned threads,
               const std::function<std::function<void(std::size_t)>()>& make_worker) {
  const auto adapt = [&]() -> Worker {
    return {[worker = make_worker()](BlockReader& block, const OrderTicket& /*ticket*/) {
      worker(static_cast<TaskSource::Reader&>(block).task);
      return true;
    }};
  };
  run_pass(TaskSource(count), {{}, threads, adapt});
}

}  // namespace pql
