// Keeps the threads of a pass on cores of their own.
//
// In a virtual machine, Linux often starts or wakes a thread on the core of the thread that asked, although another
// core is idle, and parts the two only after some tens of milliseconds. That is as long as a whole query may take.
#pragma once

#include <atomic>
#include <vector>

namespace pql {

class CoreSpread {
 public:
  explicit CoreSpread(std::size_t threads) : threads_(threads) {}

  /// Each thread calls this often, with its own number. If it finds another on its core, it moves to a free one.
  void check(std::size_t thread);

 private:
  struct Thread {
    /// Where it last checked.
    std::atomic<int> core = -1;
    /// On a busy machine the system has its reasons, and soon gets its way.
    int moves_left = 8;
  };

  std::vector<Thread> threads_;
};

}  // namespace pql
