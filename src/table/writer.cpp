#include "table/writer.h"

#include <fmt/core.h>

#include "core/text.h"
#include "table/csv/csv_writer.h"
#include "table/dbf/dbf_writer.h"
#include "table/paths.h"
#include "table/text/text_writers.h"

namespace pql {
namespace {

struct Entry {
  OutputFormat format;
  /// Separated by blanks.
  std::string_view extensions;
  std::unique_ptr<Writer> (*make)(const WriterSetup&);
};

constexpr Entry entries[] = {
    {{"csv", false, false, ','}, "csv", make_csv_writer},
    {{"tsv", false, false, '\t'}, "tsv tab", make_csv_writer},
    {{"excel"}, "", make_csv_writer},
    {{"json", true, true}, "json", make_json_writer},
    {{"jsonl", true, true}, "jsonl ndjson", make_json_writer},
    {{"table"}, "", make_screen_writer},
    {{"dbf"}, "dbf", make_dbf_writer},
    {{"shp"}, "shp", make_dbf_writer},
};

/// A CSV under one of these names would only mislead.
constexpr std::string_view unwritable_extensions[] = {"xlsx",    "xls",   "ods",     "gpkg",    "gdb",
                                                      "parquet", "arrow", "feather", "geojson", "sqlite",
                                                      "zip",     "gz",    "shx",     "prj",     "cpg"};

}  // namespace

OutputFormat output_format(const Output& output) {
  const std::string extension = extension_of(output.path);
  const auto* entry = std::ranges::find_if(entries, [&](const Entry& candidate) {
    if (!output.format.empty()) return candidate.format.name == output.format;
    return !extension.empty() && contains(split_at(candidate.extensions, ' '), extension);
  });
  if (entry == std::end(entries)) {
    if (output.format.empty() && !contains(unwritable_extensions, extension)) return entries[0].format;
    throw Error(
        ErrorKind::usage,
        fmt::format("pql does not write {}", output.format.empty() ? "." + extension + " files" : output.format),
        "the formats are csv, tsv, excel (CSV for spreadsheets), json, jsonl, table, dbf and shp");
  }
  if (entry->make == make_dbf_writer && output.path.empty()) {
    throw Error(ErrorKind::usage, fmt::format("{} can only be written to a file", entry->format.name),
                "name one with -o");
  }
  return entry->format;
}

std::unique_ptr<Writer> make_writer(const WriterSetup& setup) {
  const auto* entry =
      std::ranges::find(entries, setup.format.name, [](const Entry& candidate) { return candidate.format.name; });
  return entry == std::end(entries) ? make_line_writer(setup) : entry->make(setup);
}

}  // namespace pql
