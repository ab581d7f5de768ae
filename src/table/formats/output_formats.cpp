// The list of the formats that pql writes.
#include <fmt/format.h>

#include "core/text.h"
#include "table/formats/csv/csv_writer.h"
#include "table/formats/dbf/dbf_writer.h"
#include "table/formats/gpkg/gpkg_writer.h"
#include "table/formats/plain/text_writers.h"
#include "table/io/paths.h"

namespace pql {
namespace {

struct KnownFormat {
  OutputFormat format;
  /// Separated by blanks.
  std::string_view extensions;
};

std::vector<KnownFormat> known_formats() {
  return {
      {{.name = "csv", .make_writer = make_csv_writer, .needs_types = false, .has_separate_rows = true}, "csv"},
      {{.name = "tsv", .make_writer = make_csv_writer, .needs_types = false, .has_separate_rows = true}, "tsv tab"},
      {{.name = "excel", .make_writer = make_csv_writer, .has_separate_rows = true}, ""},
      {{.name = "json", .make_writer = make_json_writer}, "json"},
      {{.name = "jsonl", .make_writer = make_json_writer}, "jsonl ndjson"},
      {{.name = "table", .make_writer = make_screen_writer}, ""},
      {{.name = "bars", .make_writer = make_screen_writer}, ""},
      {{.name = "dbf", .make_writer = make_dbf_writer, .needs_file = true}, "dbf"},
      {{.name = "shp", .make_writer = make_dbf_writer, .has_geometry = true, .needs_file = true}, "shp"},
      {{.name = "gpkg", .make_writer = make_gpkg_writer, .has_geometry = true, .has_key = true, .needs_file = true},
       "gpkg"},
  };
}

/// A CSV under one of these names would only mislead.
constexpr std::string_view unwritable_extensions[] = {"xlsx",    "xlsm",  "xls",     "ods",     "fgb",    "gdb",
                                                      "parquet", "arrow", "feather", "geojson", "sqlite", "zip",
                                                      "gz",      "shx",   "prj",     "cpg"};

/// Its name says nothing of its format, and it may hold many tables.
void refuse_to_replace_database(const std::string& path) {
  if (os::size_of(path) == 0 || os::is_directory(path) || os::is_stream(path)) return;
  if (!os::File::open(path).read_at(0, 16).starts_with("SQLite format 3")) return;
  throw Problem("unsafe-output", path + " is an SQLite file, whose tables replacing it would destroy",
                "write another file")
      .at({path});
}

/// The file would otherwise be a CSV with that whole name.
void refuse_layer_of_output(const std::string& path) {
  const std::string_view name = file_name_of(path);
  const std::string extension = extension_of(name.substr(0, name.find('#')));
  if (!is_one_of('#', name) || (extension != "gpkg" && !contains(unwritable_extensions, extension))) return;
  throw Problem("wrong-usage", say("{} takes a file, and no layer of one", option("output")),
                "pql writes one layer to a file, and names it for the file");
}

OutputFormat named_format(const Output& output) {
  const std::string extension = extension_of(output.path);
  const std::vector<KnownFormat> formats = known_formats();
  const auto found = std::ranges::find_if(formats, [&](const KnownFormat& candidate) {
    if (!output.format.empty()) return candidate.format.name == output.format;
    return !extension.empty() && contains(split_at(candidate.extensions, ' '), extension);
  });
  if (found == formats.end()) {
    if (output.format.empty() && !contains(unwritable_extensions, extension)) {
      refuse_layer_of_output(output.path);
      refuse_to_replace_database(output.path);
      return formats[0].format;
    }
    throw Error(
        ErrorKind::usage,
        fmt::format("pql does not write {}", output.format.empty() ? "." + extension + " files" : output.format),
        fmt::format("the formats are {}; excel is CSV for spreadsheets", listed(output_format_names(), "and")));
  }
  const OutputFormat& format = found->format;
  if (format.needs_file && output.path.empty())
    throw Problem("wrong-usage", fmt::format("{} can only be written to a file", format.name),
                  "name one with " + option("output"));
  if (format.needs_file && os::is_stream(output.path))
    throw Error(ErrorKind::usage, fmt::format("{} can only be written to a regular file", format.name));
  return format;
}

}  // namespace

std::vector<std::string> output_format_names() {
  std::vector<std::string> names;
  for (const KnownFormat& known : known_formats()) names.emplace_back(known.format.name);
  return names;
}

bool takes_decimal_comma(const OutputFormat& format) {
  return format.has_separate_rows || format.name == "table" || format.name == "bars";
}

OutputFormat output_format(const Output& output) {
  OutputFormat format = named_format(output);
  const bool is_delimited = format.has_separate_rows;
  if (output.delimiter && !is_delimited)
    throw Problem("contrary-options",
                  say("{} is for csv, tsv and excel, not for {}", option("output-delimiter"), format.name));
  if (const char c = output.delimiter.value_or(',');
      is_ascii_letter(c) || is_digit(c) || is_one_of(c, "\".+-\r\n") || (c & 0x80) != 0 || c == '\0')
    throw Problem("wrong-usage",
                  option("output-delimiter") + " cannot be a quote, a line end or anything that a number may hold",
                  "give ; or tab");
  if (!is_one_of(output.decimal, ".,")) throw Problem("wrong-usage", option("output-decimal") + " takes . or ,");
  if (output.decimal == '.') return format;
  if (!takes_decimal_comma(format))
    throw Problem("contrary-options",
                  say("{} has no decimal commas, so {} cannot go with it", format.name, option("output-decimal")));
  // Only the type tells the number 1.5 from the text v1.5.
  format.needs_types = true;
  return format;
}

}  // namespace pql
