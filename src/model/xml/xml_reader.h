#pragma once

#include "model/xml/files.h"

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

struct XmlDocument {
  XmlElement root;

  /// The first include or entity whose file could not be read, and might hold anything.
  std::optional<SourceLocation> first_unread = {};
};

/// Reads the main file. Malformed XML, and expansion without bound, abandon the model.
XmlDocument read_xml(ModelFiles& files, Problems& problems, const Heartbeat& heartbeat);

}  // namespace pql
