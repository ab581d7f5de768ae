#pragma once

#include <memory>
#include <string>

#include "core/os.h"

namespace pql {

/// The contents of a .gz file, in a temporary file. `name` is for messages.
std::shared_ptr<os::File> unpack_gzip(const os::File& file, const std::string& name);

}  // namespace pql
