// Finds out what kind of file a path is, and opens it with the reader for that kind.
#pragma once

#include <memory>
#include <string>

#include "core/os.h"
#include "pql/table.h"
#include "table/source.h"

namespace pql {

struct Input {
  std::string path;
  /// For messages.
  std::string name;
  /// `csv`, `tsv`, `dbf`, `shp` or `gpkg`.
  std::string format;
  /// What cannot be read twice, such as a pipe, has been copied to a temporary file. For a shapefile, the .dbf.
  std::shared_ptr<os::File> file;
};

Input open_input(const std::string& path, const ReadOptions& options);

/// May throw NotUtf8.
std::unique_ptr<Source> open_source(const Input& input, const ReadOptions& options, const Tuning& tuning);

}  // namespace pql
