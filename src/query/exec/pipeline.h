// One pass over a source on several threads.
//
// Each thread takes the next block and works on it alone, except at two points where blocks take turns in order:
// settling, which tells a block where it starts, and finishing, in which its results join the others. A block's error
// also waits for its turn. So nothing that a user sees depends on the number of threads.
//
// Cores differ in speed, and a fast one would spend its lead in waiting for its turn. So there are a few more workers
// than threads. A thread that is early leaves its worker, block and all, for the thread ahead of it to finish, and goes
// on with a spare one.
#pragma once

#include <functional>
#include <span>

#include "table/typing/respelling.h"

namespace pql {

class Turnstile;

/// A block's place in the order in which blocks finish.
class OrderTicket {
 public:
  OrderTicket(Turnstile& turnstile, std::size_t block) : turnstile_(turnstile), block_(block) {}

  /// Returns once all earlier blocks have finished. From then on, the worker may touch what the threads share.
  void wait() const;

 private:
  Turnstile& turnstile_;
  std::size_t block_;
};

/// Takes one block at a time, though not always on one thread.
struct Worker {
  /// Returns false to end the pass after this block.
  std::function<bool(BlockReader& block, const OrderTicket& ticket)> process;
  /// Follows `process`, with the turn. Only workers that have this are left for other threads to finish.
  std::function<void()> finish = {};
  /// For long work that belongs to no block. It is called before a block is taken, so no other thread waits for it.
  /// An error here has no turn, and ends the pass at once.
  std::function<void()> between_blocks = {};
};

/// The most workers that a pass on so many threads makes.
constexpr unsigned max_workers(unsigned threads) { return threads + threads / 2; }

struct Pass {
  /// The columns that the workers read.
  std::span<const std::size_t> columns;
  unsigned threads = 1;
  /// All its calls come before any thread starts.
  std::function<Worker()> make_worker;
  std::function<void(double)> on_progress = {};
  Respelling respelling = {};
};

/// What the passes that follow the reading of a table take from its options.
struct Workforce {
  unsigned threads = 1;
  /// Lets the host end the run.
  std::function<void(double)> on_progress = {};
};

struct PassReport : RowTallies {
  std::uint64_t rows = 0;
  bool was_stopped = false;
  /// The fault in the input at which the pass ended.
  std::optional<Error> fault;
  /// Of the first row, and of as many of the last as look like a footer.
  RowLocation first_location = 0;
  std::vector<RowLocation> last_locations;
};

PassReport run_pass(const Source& source, const Pass& pass);

}  // namespace pql
