#include "query/exec/pipeline.h"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <system_error>
#include <thread>

#include "core/os.h"
#include "query/exec/core_spread.h"

namespace pql {
namespace {

/// Unwinds a thread whose block is no longer wanted.
struct Cancelled {};

}  // namespace

/// Lets blocks through one at a time, in order.
class Turnstile {
 public:
  void wait_for(std::size_t block) {
    const auto may_go = [&] { return admits(block); };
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

  bool admits(std::size_t block) const { return next_.load(std::memory_order_acquire) >= block; }
  void close() { admit(closed); }

 private:
  static constexpr std::size_t closed = SIZE_MAX;

  std::atomic<std::size_t> next_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
};

void OrderTicket::wait() const { turnstile_.wait_for(block_); }

namespace {

/// A worker with its reader, and how their block has gone.
struct Station {
  std::unique_ptr<BlockReader> reader;
  Worker worker;
  bool wants_more = true;
  std::exception_ptr failure = nullptr;
};

class Run {
 public:
  Run(const Source& source, const Pass& pass, CoreSpread& spread, std::span<Station> spares)
      : spread_(spread),
        pass_(pass),
        blocks_(source.block_count()),
        records_(source.record_count),
        footer_rows_(source.odd_rows.trailing.size()) {
    for (Station& station : spares) spares_.push_back(&station);
  }

  void work(std::size_t thread, Station* station) {
    try {
      for (;;) {
        spread_.check(thread);
        if (station->worker.between_blocks) station->worker.between_blocks();
        const std::size_t block = next_block_++;
        if (block >= blocks_) return;
        process(block, *station);
        if (Station* const spare = exchange_if_early(block, *station)) {
          station = spare;
        } else {
          finish_from(block, *station);
        }
      }
    } catch (const Cancelled&) {
      // Another thread has ended the pass.
    } catch (...) {
      end(std::current_exception());
    }
  }

  PassReport report() {
    if (failure_) std::rethrow_exception(failure_);
    return std::move(report_);
  }

 private:
  void process(std::size_t block, Station& station) try {
    BlockReader& reader = *station.reader;
    reader.load(block);
    settling_.wait_for(block);
    reader.settle(cursor_);
    if (!reader.fault && !reader.is_last) settling_.admit(block + 1);
    station.wants_more = station.worker.process(reader, OrderTicket(finishing_, block));
  } catch (const Cancelled&) {
    throw;
  } catch (...) {
    station.failure = std::current_exception();  // it waits for its turn
  }

  /// If the block's turn has not come, this leaves its station for another thread to finish, and gives a spare one.
  /// Null if the thread must finish the block itself.
  Station* exchange_if_early(std::size_t block, Station& station) {
    if (station.failure || !station.wants_more) return nullptr;
    const std::lock_guard lock(mutex_);
    if (spares_.empty() || finishing_.admits(block)) return nullptr;
    left_.emplace(block, &station);
    Station* const spare = spares_.back();
    spares_.pop_back();
    return spare;
  }

  /// Finishes this block, and those right after it that other threads have left.
  void finish_from(std::size_t block, Station& own) {
    finishing_.wait_for(block);
    for (Station* station = &own;;) {
      finish(block++, *station);
      const std::lock_guard lock(mutex_);
      if (station != &own) spares_.push_back(station);
      const auto left = left_.extract(block);
      if (left.empty()) return finishing_.admit(block);
      station = left.mapped();
    }
  }

  void finish(std::size_t block, Station& station) {
    if (station.failure) std::rethrow_exception(station.failure);
    if (station.worker.finish) station.worker.finish();
    record(*station.reader, station.wants_more);
    if (pass_.on_progress) pass_.on_progress(share_done(block, *station.reader));
    if (!report_.fault && !report_.was_stopped && !station.reader->is_last) return;
    end(nullptr);
    throw Cancelled{};
  }

  void end(const std::exception_ptr& failure) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = failure;
    settling_.close();
    finishing_.close();
  }

  double share_done(std::size_t block, const BlockReader& reader) const {
    if (blocks_ != Source::unknown_block_count) return static_cast<double>(block + 1) / static_cast<double>(blocks_);
    if (reader.is_last) return 1;
    return records_ > 0 ? static_cast<double>(report_.rows) / static_cast<double>(records_.value_or(1)) : 0;
  }

  void record(const BlockReader& reader, bool wants_more) {
    if (report_.rows == 0 && reader.rows > 0) report_.first_location = reader.location(0);
    report_.rows += reader.rows;
    for (const auto tally : row_tallies) (report_.*tally).add(reader.*tally);
    report_.gap_ends.add(reader.gap_ends);
    std::vector<std::int64_t>& locations = report_.last_locations;
    for (std::size_t row = reader.rows - std::min(reader.rows, footer_rows_); row < reader.rows; ++row) {
      if (locations.size() == footer_rows_) locations.erase(locations.begin());
      locations.push_back(reader.location(row));
    }
    report_.was_stopped = !wants_more;
    if (wants_more) report_.fault = reader.fault;
  }

  CoreSpread& spread_;
  const Pass& pass_;
  std::size_t blocks_;
  std::optional<std::uint64_t> records_;
  std::size_t footer_rows_;
  std::atomic<std::size_t> next_block_ = 0;
  Turnstile settling_;
  Cursor cursor_;
  Turnstile finishing_;
  PassReport report_;
  /// Guards what follows, and the passing of the turn.
  std::mutex mutex_;
  std::vector<Station*> spares_;
  std::map<std::size_t, Station*> left_;
  std::exception_ptr failure_;
};

}  // namespace

PassReport run_pass(const Source& source, const Pass& pass) {
  const std::size_t max_stations = std::clamp<std::size_t>(source.block_count(), 1, source.max_threads);
  const std::size_t count = std::min<std::size_t>(pass.threads, max_stations);
  std::vector<Station> stations;
  const auto add_stations = [&](std::size_t total) {
    while (stations.size() < total)
      stations.push_back({respelling_reader(source, pass.columns, pass.respelling), pass.make_worker()});
  };
  add_stations(count);
  if (stations[0].worker.finish) add_stations(std::min<std::size_t>(max_workers(pass.threads), max_stations));
  CoreSpread spread(count, source.block_count());
  Run run(source, pass, spread, std::span(stations).subspan(count));
  {
    std::vector<std::jthread> helpers;
    try {
      for (std::size_t i = 1; i < count; ++i) {
        helpers.emplace_back([&, i] {
          os::prepare_thread();
          run.work(i, &stations[i]);
        });
      }
    } catch (const std::system_error&) {
      // The threads that did start do all the work.
    }
    spread.start();
    run.work(0, stations.data());
  }
  return run.report();
}

}  // namespace pql
