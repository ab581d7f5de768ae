#pragma once

#include "table/io/input.h"

namespace pql {

/// One layer, read through SQLite without changing the file.
std::unique_ptr<Source> open_geopackage(const Input& input, const ReadOptions& options, const Tuning& tuning);

}  // namespace pql
