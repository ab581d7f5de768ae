// A model's `table` or `curvetable` from a file, through the readers that every command uses.
#pragma once

#include "model/load/text_table.h"

namespace pql {

/// Whether it is neither of a binary format nor in an archive.
bool is_text_file(const std::string& path);

/// The rows get their places in `lines`, if that is the file's text, and otherwise the place that `names` the file.
TextTable read_table_file(const std::string& path, const ModelFiles& files, std::optional<char> delimiter,
                          SourceLocation names, const XmlFile* lines);

}  // namespace pql
