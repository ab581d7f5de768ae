// Blocks finish in order, whichever thread is ahead.
#include "query/exec/pipeline.h"

#include <future>
#include <numeric>

#include "support/support.h"

namespace pql::test {
namespace {

/// Block n has one row, and so is known by its first row.
class NumberedBlocks final : public Source {
 public:
  static constexpr std::size_t count = 40;

  struct Reader final : BlockReader {
    void load(std::size_t /*block*/) override { rows = 1; }
    Vector cells(std::size_t /*column*/, Window /*window*/, Arena& /*arena*/) override { return {}; }
  };

  std::size_t block_count() const override { return count; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> /*wanted*/) const override {
    return std::make_unique<Reader>();
  }
};

/// A pass on two threads, in which block 0 cannot end until the other thread has left block 1 and begun block 2.
struct HeldUpPass {
  PassReport run() {
    const auto make_worker = [&]() -> Worker {
      const auto block = std::make_shared<std::int64_t>();
      const auto process = [this, block](BlockReader& reader, const OrderTicket& /*ticket*/) {
        *block = reader.first_row;
        if (*block == 2) has_run_ahead.set_value();
        // The time only keeps a fault from hanging the tests.
        if (*block == 0 && has_run_ahead.get_future().wait_for(std::chrono::minutes(1)) != std::future_status::ready)
          throw Error(ErrorKind::limit, "no thread ran ahead");
        return in_process(*block);
      };
      const auto finish = [this, block] {
        in_finish(*block);
        finished.push_back(*block);
      };
      return {process, finish, between_blocks};
    };
    return run_pass(NumberedBlocks(), {{}, 2, make_worker});
  }

  std::string failure() {
    try {
      run();
    } catch (const Error& error) {
      return error.message;
    }
    return "none";
  }

  std::function<bool(std::int64_t)> in_process = [](std::int64_t /*block*/) { return true; };
  std::function<void(std::int64_t)> in_finish = [](std::int64_t /*block*/) {};
  std::function<void()> between_blocks;
  std::promise<void> has_run_ahead;
  std::vector<std::int64_t> finished;
};

TEST(Pipeline, AThreadRunsAheadAndTheBlocksStillFinishInOrder) {
  HeldUpPass pass;
  EXPECT_EQ(pass.run().rows, NumberedBlocks::count);
  std::vector<std::int64_t> all(NumberedBlocks::count);
  std::iota(all.begin(), all.end(), 0);
  EXPECT_EQ(pass.finished, all);
}

TEST(Pipeline, ABlockThatWasLeftIsDroppedWhenAnEarlierOneEndsThePass) {
  HeldUpPass pass;
  pass.in_process = [](std::int64_t block) { return block != 0; };
  EXPECT_TRUE(pass.run().was_stopped);
  EXPECT_EQ(pass.finished, std::vector<std::int64_t>{0});
}

TEST(Pipeline, TheEarliestBlocksFailureIsReportedThoughItComesLast) {
  HeldUpPass pass;
  pass.in_process = [](std::int64_t block) { return block < 2 ? true : throw Error(ErrorKind::data, "a later block"); };
  pass.in_finish = [](std::int64_t block) {
    if (block == 1) throw Error(ErrorKind::data, "the block that was left");
  };
  EXPECT_EQ(pass.failure(), "the block that was left");
  EXPECT_EQ(pass.finished, std::vector<std::int64_t>{0});
}

TEST(Pipeline, AFailureAfterTheLastBlockIsReported) {
  HeldUpPass pass;
  std::atomic<bool> has_ended = false;
  pass.in_finish = [&](std::int64_t block) { has_ended = block + 1 == NumberedBlocks::count; };
  pass.between_blocks = [&] {
    if (has_ended) throw Error(ErrorKind::data, "the disk is full");
  };
  EXPECT_EQ(pass.failure(), "the disk is full");
}

}  // namespace
}  // namespace pql::test
