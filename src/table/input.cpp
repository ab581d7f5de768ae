#include "table/input.h"

#include <fmt/core.h>

#include "core/text.h"
#include "table/csv/csv_source.h"
#include "table/dbf/dbf_source.h"
#include "table/gpkg/gpkg_source.h"
#include "table/paths.h"

namespace pql {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view name;
  /// Separated by blanks.
  std::string_view extensions;
  std::string_view magic;
  /// {} is the file.
  std::string_view command;
};

constexpr std::string_view with_gdal = "ogr2ogr -f CSV table.csv {}";

constexpr ForeignFormat foreign_formats[] = {
    {"an Excel workbook", "xlsx xlsm", "", with_gdal},
    {"an Excel workbook or another Office file", "xls", "\xD0\xCF\x11\xE0", with_gdal},
    {"an OpenDocument spreadsheet", "ods", "", with_gdal},
    {"a file geodatabase", "gdb", "", "ogr2ogr -f GPKG table.gpkg {}"},
    {"an Access database", "mdb accdb", "\0\1\0\0Standard"sv, "mdb-export {} TABLE > table.csv"},
    {"a Parquet file", "parquet geoparquet", "PAR1\x15", "duckdb -c \"COPY (FROM '{}') TO 'table.csv'\""},
    {"an Arrow file", "arrow feather", "ARROW1\0"sv, with_gdal},
    {"a JSON file", "json geojson", "", with_gdal},
    {"a JSON Lines file", "jsonl ndjson", "", "mlr --ijsonl --ocsv cat {} > table.csv"},
    {"a GIS file", "kml kmz gml fgb", "", with_gdal},
    {"a ZIP archive or an Excel workbook", "zip", "PK\3\4", "unzip {0}, or ogr2ogr -f CSV table.csv {0}"},
    {"compressed with gzip", "gz", "\x1F\x8B", "gzip -dc {} | pql query - ..."},
    {"compressed with Zstandard", "zst", "\x28\xB5\x2F\xFD", "zstd -dc {} | pql query - ..."},
};

template <class Matches>
void refuse_foreign(const std::string& name, Matches matches) {
  const auto* format = std::ranges::find_if(foreign_formats, matches);
  if (format == std::end(foreign_formats)) return;
  throw Error(ErrorKind::data, fmt::format("{} is {}, which pql does not read", name, format->name),
              "convert it first: " + fmt::format(fmt::runtime(format->command), name));
}

std::shared_ptr<os::File> open_seekable(const std::string& path) {
  os::File file = os::File::open(path);
  if (file.is_seekable()) return std::make_shared<os::File>(std::move(file));
  auto copy = std::make_shared<os::File>(os::File::temporary());
  std::string piece(1 << 18, '\0');
  while (const std::size_t count = file.read_some(piece)) copy->write({piece.data(), count});
  return copy;
}

std::string format_by_content(const Input& input) {
  const std::string start = input.file->read_at(0, 32);
  refuse_foreign(input.name,
                 [&](const ForeignFormat& format) { return !format.magic.empty() && start.starts_with(format.magic); });
  if (start.starts_with("SQLite format 3")) return "gpkg";
  // No text starts with the version byte of dBase III and a month.
  if (start.size() == 32 && start[0] == 3 && start[2] >= 1 && start[2] <= 12) return "dbf";
  return extension_of(input.path) == "tsv" || extension_of(input.path) == "tab" ? "tsv" : "csv";
}

void refuse_options_of_other_formats(const Input& input, const ReadOptions& options) {
  const bool is_text = input.format == "csv" || input.format == "tsv";
  if (!is_text && (options.delimiter || options.skip || !options.has_header)) {
    throw Error(ErrorKind::usage,
                fmt::format("--delimiter, --skip and --no-header are for CSV and TSV, and {} is neither", input.name));
  }
  if (input.format != "gpkg" && !options.layer.empty()) {
    throw Error(ErrorKind::usage, fmt::format("--layer is for a GeoPackage, and {} is not one", input.name));
  }
}

}  // namespace

Input open_input(const std::string& path, const ReadOptions& options) {
  static constexpr std::string_view formats[] = {"csv", "tsv", "dbf", "shp", "gpkg"};
  Input input{path, path == "-" ? "standard input" : path, options.format, {}};
  if (!input.format.empty() && !contains(formats, input.format)) {
    throw Error(ErrorKind::usage, fmt::format("{} is not an input format", input.format),
                "the formats are csv, tsv, dbf, shp and gpkg");
  }
  if (input.format.empty()) {
    const std::string extension = extension_of(std::string_view(path).substr(0, path.find_last_not_of('/') + 1));
    refuse_foreign(path,
                   [&](const ForeignFormat& format) { return contains(split_at(format.extensions, ' '), extension); });
    if (extension == "dbf" || extension == "shp" || extension == "gpkg") input.format = extension;
    if (extension == "shx") input.format = "shp";
  }
  if (os::is_directory(path)) throw Error(ErrorKind::data, path + " is a folder", "name a table inside it");
  input.file = open_seekable(path);
  if (input.format == "shp") {
    const std::optional<std::string> attributes = find_sibling(path, "dbf");
    if (!attributes) {
      throw Error(ErrorKind::data, fmt::format("{} has no .dbf beside it", input.name),
                  "a shapefile keeps its columns in a .dbf of the same name; copy that too");
    }
    input.name = *attributes;
    input.file = open_seekable(*attributes);
  }
  if (input.format.empty()) input.format = format_by_content(input);
  refuse_options_of_other_formats(input, options);
  return input;
}

std::unique_ptr<Source> open_source(const Input& input, const ReadOptions& options, const Tuning& tuning) {
  if (input.format == "gpkg") return open_geopackage(input, options, tuning);
  if (input.format == "dbf" || input.format == "shp") return std::make_unique<DbfSource>(input, options, tuning);
  return std::make_unique<CsvSource>(input, options, tuning);
}

}  // namespace pql
