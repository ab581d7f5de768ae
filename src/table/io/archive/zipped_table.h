#pragma once

#include "table/io/archive/zip.h"
#include "table/io/input.h"

namespace pql {

/// The table in `archive` that `zip.layer` names, or else its only one. `zip` is the archive as an input.
Input open_zipped_table(const Input& zip, const std::shared_ptr<const ZipArchive>& archive);

}  // namespace pql
