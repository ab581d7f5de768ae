// One pass over a source on several threads.
//
// Each thread takes the next block and works on it alone, except at two points where blocks take turns in order:
// settling, which tells a block where it starts, and finishing, in which its results join the others. Errors also wait
// for their turn. So nothing that a user sees depends on the number of threads.
#pragma once

#include <functional>
#include <span>

#include "table/respelling.h"

namespace pql {

class Turnstile;

class Turn {
 public:
  Turn(Turnstile& turnstile, std::size_t block) : turnstile_(turnstile), block_(block) {}

  /// Returns once all earlier blocks have finished. From then on, the worker may touch what the threads share.
  void wait() const;

 private:
  Turnstile& turnstile_;
  std::size_t block_;
};

/// Returns false to end the pass after this block.
using Worker = std::function<bool(BlockReader& block, const Turn& turn)>;

struct Pass {
  /// The columns that the workers read.
  std::span<const std::size_t> columns;
  unsigned threads = 1;
  /// Called once for each thread, before any starts.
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
  std::int64_t first_place = 0;
  std::vector<std::int64_t> last_places;
};

PassReport run_pass(const Source& source, const Pass& pass);

}  // namespace pql
