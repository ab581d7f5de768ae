// Ctrl-C, while the library runs without the GIL.
#pragma once

#include <chrono>
#include <thread>

#include "values.h"

namespace pql::python {

/// Carries KeyboardInterrupt and its like out of the library. It is no std::exception, which a host function's caller
/// would turn into an Error.
struct Interrupted {
  std::shared_ptr<py::error_already_set> error;
};

/// Call it often, from any thread. Python handles signals only on the thread that made it.
class SignalCheck {
 public:
  void operator()(double /*progress*/ = 0) {
    if (std::this_thread::get_id() != caller_ || Clock::now() < next_) return;
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw Interrupted{shared_with_gil(py::error_already_set())};
    next_ = Clock::now() + interval;
  }

 private:
  using Clock = std::chrono::steady_clock;
  /// To get the GIL from a busy thread takes 5 ms.
  static constexpr std::chrono::milliseconds interval{50};

  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_ = Clock::now() + interval;
};

}  // namespace pql::python
