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
  /// A pass of a few blocks is left alone: on a busy machine, one move can take longer than all its work.
  CoreSpread(std::size_t threads, std::size_t blocks) : threads_(threads > 1 && blocks >= 64 ? threads : 0) {}

  /// For thread 0, once it has started the others. Any that are on its core get the chance to leave.
  void start();

  /// Each thread calls this often, with its own number. If it finds another on its core, it moves to a free one.
  void check(std::size_t thread);

 private:
  struct Thread {
    /// Where it last checked.
    std::atomic<int> core = -1;
    /// The moves are few, since on a busy machine the other cores may be no better.
    int moves_left = 8;
  };

  std::vector<Thread> threads_;
};

}  // namespace pql
