#pragma once

#include "model/files.h"

namespace pql {

/// The root of the main file. Malformed XML, and expansion without bound, abandon the model.
XmlElement read_xml(ModelFiles& files, Problems& problems);

}  // namespace pql
