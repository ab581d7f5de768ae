// Finds out what kind of file a path is, and takes it out of its archive if it is in one.
#pragma once

#include <memory>
#include <string>

#include "pql/table.h"
#include "table/io/siblings.h"
#include "table/source.h"

namespace pql {

struct Input;

struct InputFormat {
  std::string_view name;
  /// Separated by blanks.
  std::string_view extensions;
  /// What its files start with, if that is fixed.
  std::string_view magic;
  /// May throw NotUtf8.
  std::unique_ptr<Source> (*open)(const Input&, const ReadOptions&, const Tuning&);
  /// It takes `--layer`.
  bool has_layers = false;
  /// It takes `--skip` and `--no-header`.
  bool has_header = false;
  /// It takes `--delimiter`. Its extension is not trusted, since people give `.csv` to anything.
  bool is_text = false;
};

std::span<const InputFormat> input_formats();
std::vector<std::string> input_format_names();
/// Null when there is none.
const InputFormat* input_format_with_extension(std::string_view extension);

struct Input {
  /// For messages.
  std::string name;
  /// Empty unless it is a file of its own on disk.
  std::string path = {};
  /// By which GDAL can open it. Empty when it cannot.
  std::string gdal_path = {};
  const InputFormat* format = nullptr;
  /// What is left of `--layer` once a member of an archive has been chosen.
  std::string layer = {};
  /// For a shapefile, the .dbf. Null for a folder.
  std::shared_ptr<os::File> file = {};
  std::shared_ptr<const Siblings> siblings = {};
};

/// With `contents`, nothing at that path or beside it is read.
Input open_input(const std::string& path, const ReadOptions& options, std::optional<std::string_view> contents = {});

Problem nested_archive_error(const std::string& name);
/// Throws for a file that is known to be of a format that pql does not read.
void refuse_foreign_format(const std::string& name, std::string_view extension, std::string_view start);

}  // namespace pql
