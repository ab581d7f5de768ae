#include "table/io/input.h"

#include <fmt/format.h>

#include "core/text.h"
#include "table/io/archive/gzip.h"
#include "table/io/archive/zipped_table.h"
#include "table/io/paths.h"

namespace pql {
namespace {

std::string start_of(const Input& input) { return input.file ? input.file->read_at(0, 32) : ""; }

bool is_gzip(const Input& input) { return start_of(input).starts_with("\x1F\x8B"); }
bool is_zip(const Input& input) {
  return start_of(input).starts_with("PK\3\4") || start_of(input).starts_with("PK\5\6");
}

const InputFormat& format_named(std::string_view name) {
  const std::span<const InputFormat> formats = input_formats();
  if (const auto found = std::ranges::find(formats, name, &InputFormat::name); found != formats.end()) return *found;

  throw Error(ErrorKind::usage, fmt::format("{} is not an input format", name),
              "the formats are " + listed(input_format_names(), "and"));
}

Input open_path(const std::string& path, const ReadOptions& options) {
  Input input{
      .name = path == "-" ? "standard input" : path, .layer = options.layer, .siblings = siblings_on_disk(path)};
  if (path != "-" && !os::is_stream(path)) {
    input.path = path;
    // An absolute path cannot be taken for a URL, and one that starts so would be a virtual file system of GDAL's.
    input.gdal_path = os::path_for_libraries(path).value_or("");
    if (input.gdal_path.starts_with("/vsi")) input.gdal_path.insert(0, "/.");
  }
  if (!os::is_directory(path)) {
    input.file = open_seekable(path);
  } else if (extension_of(input.gdal_path) == "gdb" || options.format == "gdb") {
    input.format = &format_named("gdb");
  } else {
    throw Problem("cannot-read", path + " is a folder", "name a table inside it");
  }
  return input;
}

Input open_contents(const std::string& name, std::string_view contents, const ReadOptions& options) {
  auto file = std::make_shared<os::File>(os::File::temporary());
  file->write(contents);
  return {.name = name, .layer = options.layer, .file = std::move(file), .siblings = no_siblings()};
}

/// Null unless the archive is itself a workbook.
const InputFormat* workbook_format(const ZipArchive& archive) {
  const auto is_workbook = [](const ZipArchive::Member& member) { return file_name_of(member.name) == "workbook.xml"; };
  if (archive.find("xl/workbook.xml") != nullptr ||
      (archive.find("_rels/.rels") != nullptr && std::ranges::any_of(archive.members(), is_workbook)))
    return &format_named("xlsx");
  return archive.find("content.xml") != nullptr && archive.find("mimetype") != nullptr ? &format_named("ods") : nullptr;
}

const InputFormat& detect_format(const Input& input, std::string_view extension) {
  const std::string start = start_of(input);
  const InputFormat* const by_extension = input_format_with_extension(extension);
  refuse_foreign_format(input.name, extension, start);
  if (by_extension != nullptr && !by_extension->is_text) return *by_extension;
  for (const InputFormat& format : input_formats()) {
    if (!format.magic.empty() && start.starts_with(format.magic)) return format;
  }
  if (is_zip(input) || is_gzip(input)) {
    const InputFormat* const workbook = is_zip(input) ? workbook_format(ZipArchive(input.file, input.name)) : nullptr;
    if (workbook != nullptr) return *workbook;
    throw nested_archive_error(input.name);
  }
  if (extension == "zip" || extension == "gz") {
    throw Problem("damaged-file",
                  fmt::format("{} is damaged: it does not start as a .{} file does", input.name, extension),
                  "copy or download it again, or name its true format with " + option("input-format"));
  }
  // No text starts with the version byte of dBase III and a month.
  if (start.size() == 32 && start[0] == 3 && start[2] >= 1 && start[2] <= 12) return format_named("dbf");
  return by_extension != nullptr ? *by_extension : format_named("csv");
}

void open_attributes_of_shapefile(Input& input) {
  const std::optional<std::string> attributes = input.siblings->name("dbf");
  if (!attributes) {
    throw Problem("missing-part", fmt::format("{} has no .dbf beside it", input.name),
                  "a shapefile keeps its columns in a .dbf of the same name; copy that too");
  }
  input.name = *attributes;
  input.file = input.siblings->open("dbf");
}

void refuse_options_of_other_formats(const Input& input, const ReadOptions& options) {
  const auto refuse = [&](const Wording& what) {
    throw Problem("contrary-options", say("{}, and {} is not one", what, input.name));
  };
  if ((options.delimiter || options.is_aligned) && !input.format->is_text)
    refuse(option("delimiter") + " is for a CSV or TSV file");
  if ((options.skip || !options.has_header) && !input.format->has_header)
    refuse(say("{} and {} are for a CSV file or a sheet", option("skip"), option("no-header")));
  if ((options.skip_first > 0 || options.skip_last > 0 || options.comment) && !input.format->has_header)
    refuse(say("{}, {} and {} are for a CSV file or a sheet", option("skip-first"), option("skip-last"),
               option("comment")));
  if (!options.range.empty() && (!input.format->has_header || input.format->is_text))
    refuse(option("range") + " is for a workbook");
  if (!input.layer.empty() && !input.format->has_layers)
    refuse(option("layer") + " is for a GeoPackage, a geodatabase, an SQLite file, a workbook or a .zip");
}

}  // namespace

Problem nested_archive_error(const std::string& name) {
  return {"unsupported-format", name + " is an archive within an archive", "unpack the outer one first"};
}

Input open_input(const std::string& path, const ReadOptions& options, std::optional<std::string_view> contents) {
  const InputFormat* const asked = options.format.empty() ? nullptr : &format_named(options.format);
  Input input = contents ? open_contents(path, *contents, options) : open_path(path, options);
  std::string extension = extension_of(path);
  if (asked == nullptr) refuse_foreign_format(input.name, extension, "");
  if (is_gzip(input)) {
    if (extension == "gz") extension = extension_of(without_extension(path));
    input.file = unpack_gzip(*input.file, input.name);
    input.path.clear();
    if (!input.gdal_path.empty()) input.gdal_path.insert(0, "/vsigzip/");
  } else if (is_zip(input)) {
    const auto archive = std::make_shared<const ZipArchive>(input.file, input.name);
    input.format = workbook_format(*archive);
    if (input.format == nullptr && extension != "xlsx") {
      input = open_zipped_table(input, archive);
      extension = extension_of(input.name);
    }
  }
  if (input.format == nullptr) input.format = asked != nullptr && input.file ? asked : &detect_format(input, extension);
  if (input.format->name == "shp") open_attributes_of_shapefile(input);
  refuse_options_of_other_formats(input, options);
  return input;
}

}  // namespace pql
