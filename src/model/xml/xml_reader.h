#pragma once

#include "model/heartbeat.h"
#include "model/xml/files.h"

namespace pql {

struct XmlDocument {
  XmlElement root;

  /// The first include or entity whose file could not be read, and might hold anything.
  std::optional<SourceLocation> first_unread = {};
};

/// Reads the main file. Malformed XML, and expansion without bound, abandon the model.
XmlDocument read_xml(ModelFiles& files, Problems& problems, const Heartbeat& heartbeat);

}  // namespace pql
