#pragma once

#include "pql/table.h"

namespace pql {

/// Lets the host end long work, by throwing.
class Heartbeat {
 public:
  Heartbeat(const ReadOptions& options, double progress) : on_progress_(options.on_progress), progress_(progress) {}
  void operator()() const {
    if (on_progress_) on_progress_(progress_);
  }

 private:
  std::function<void(double)> on_progress_;
  double progress_;
};

}  // namespace pql
