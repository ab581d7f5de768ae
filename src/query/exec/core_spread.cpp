#include "query/exec/core_spread.h"

#include <algorithm>
#include <thread>

#include "core/os.h"

namespace pql {

void CoreSpread::start() {
  if (threads_.empty() || os::current_core() < 0) return;
  check(0);
  std::this_thread::yield();
}

void CoreSpread::check(std::size_t thread) {
  if (threads_.empty()) return;
  Thread& own = threads_[thread];
  const int core = os::current_core();
  if (core < 0) return;
  if (own.core != core) own.core = core;
  const auto shares_core = [&](const Thread& other) { return &other != &own && other.core == core; };
  if (own.moves_left == 0 || std::ranges::none_of(threads_, shares_core)) return;
  --own.moves_left;
  std::vector<int> taken(threads_.size());
  std::ranges::transform(threads_, taken.begin(), [](const Thread& each) { return each.core.load(); });
  // The other thread gets this core at once, and must not leave it too.
  own.core = -1;
  os::move_to_core_outside(taken);
}

}  // namespace pql
