#include "query/pipeline.h"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

#include "core/os.h"

namespace pql {
namespace {

/// Unwinds a thread whose block is no longer wanted.
struct Cancelled {};

}  // namespace

/// Lets blocks through one at a time, in order.
class Turnstile {
 public:
  void wait_for(std::size_t block) {
    const auto may_go = [&] { return next_.load(std::memory_order_acquire) >= block; };
    // A turn usually comes sooner than a sleeping thread could be woken.
    for (int tries = 0; tries < 400 && !may_go(); ++tries) std::this_thread::yield();
    if (!may_go()) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, may_go);
    }
    if (next_.load() == closed) throw Cancelled{};
  }

  void admit(std::size_t block) {
    {
      const std::lock_guard lock(mutex_);
      if (next_.load() != closed) next_.store(block, std::memory_order_release);
    }
    changed_.notify_all();
  }

  void close() { admit(closed); }

 private:
  static constexpr std::size_t closed = SIZE_MAX;

  std::atomic<std::size_t> next_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
};

void Turn::wait() const { turnstile_.wait_for(block_); }

namespace {

class Run {
 public:
  Run(const Source& source, const Pass& pass)
      : pass_(pass),
        blocks_(source.block_count()),
        records_(source.record_count),
        footer_rows_(source.odd_rows.trailing.size()) {}

  void work(BlockReader& reader, const Worker& worker) {
    try {
      for (std::size_t block = next_block_++; block < blocks_; block = next_block_++) work_on(block, reader, worker);
    } catch (const Cancelled&) {
      // An earlier block has ended the pass.
    }
  }

  PassReport report() {
    if (failure_) std::rethrow_exception(failure_);
    return std::move(report_);
  }

 private:
  void work_on(std::size_t block, BlockReader& reader, const Worker& worker) {
    const Turn turn(finishing_, block);
    try {
      reader.load(block);
      settling_.wait_for(block);
      reader.settle(cursor_);
      if (!reader.fault && !reader.is_last) settling_.admit(block + 1);
      const bool wants_more = worker(reader, turn);
      turn.wait();
      record(reader, wants_more);
      if (pass_.on_progress) pass_.on_progress(share_done(block, reader));
    } catch (const Cancelled&) {
      throw;
    } catch (...) {
      turn.wait();
      failure_ = std::current_exception();
    }
    if (!failure_ && !report_.fault && !report_.was_stopped && !reader.is_last) return finishing_.admit(block + 1);
    settling_.close();
    finishing_.close();
    throw Cancelled{};
  }

  double share_done(std::size_t block, const BlockReader& reader) const {
    if (blocks_ != Source::unknown_block_count) return static_cast<double>(block + 1) / static_cast<double>(blocks_);
    if (reader.is_last) return 1;
    return records_ > 0 ? static_cast<double>(report_.rows) / static_cast<double>(records_.value_or(1)) : 0;
  }

  void record(const BlockReader& reader, bool wants_more) {
    if (report_.rows == 0 && reader.rows > 0) report_.first_place = reader.place(0);
    report_.rows += reader.rows;
    for (const auto tally : row_tallies) (report_.*tally).add((reader.*tally).first_place, (reader.*tally).count);
    std::vector<std::int64_t>& places = report_.last_places;
    for (std::size_t row = reader.rows - std::min(reader.rows, footer_rows_); row < reader.rows; ++row) {
      if (places.size() == footer_rows_) places.erase(places.begin());
      places.push_back(reader.place(row));
    }
    report_.was_stopped = !wants_more;
    if (wants_more) report_.fault = reader.fault;
  }

  const Pass& pass_;
  std::size_t blocks_;
  std::optional<std::uint64_t> records_;
  std::size_t footer_rows_;
  std::atomic<std::size_t> next_block_ = 0;
  Turnstile settling_;
  Cursor cursor_;
  Turnstile finishing_;
  PassReport report_;
  std::exception_ptr failure_;
};

}  // namespace

PassReport run_pass(const Source& source, const Pass& pass) {
  const std::size_t count =
      std::clamp<std::size_t>(source.block_count(), 1, std::min(pass.threads, source.most_threads));
  std::vector<std::unique_ptr<BlockReader>> readers;
  std::vector<Worker> workers;
  for (std::size_t i = 0; i < count; ++i) {
    readers.push_back(respelling_reader(source, pass.columns, pass.respelling));
    workers.push_back(pass.make_worker());
  }
  Run run(source, pass);
  {
    std::vector<std::jthread> helpers;
    try {
      for (std::size_t i = 1; i < count; ++i) {
        helpers.emplace_back([&, i] {
          os::prepare_thread();
          run.work(*readers[i], workers[i]);
        });
      }
    } catch (const std::system_error&) {
      // The threads that did start do all the work.
    }
    run.work(*readers[0], workers[0]);
  }
  return run.report();
}

}  // namespace pql
