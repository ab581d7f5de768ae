#pragma once

#include "model/files.h"

namespace pql {

struct XmlDocument {
  XmlElement root;
  /// Its DOCTYPE names a DTD, as those of older models do.
  bool names_dtd = false;
  /// The first include or entity whose file could not be read, and might hold anything.
  std::optional<Place> first_unread = {};
};

/// Reads the main file. Malformed XML, and expansion without bound, abandon the model.
XmlDocument read_xml(ModelFiles& files, Problems& problems);

}  // namespace pql
