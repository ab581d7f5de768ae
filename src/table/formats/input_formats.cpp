// The list of the formats that pql reads, and of those that it knows but does not.
#include <fmt/format.h>

#include "core/text.h"
#include "table/formats/csv/csv_source.h"
#include "table/formats/dbf/dbf_source.h"
#include "table/formats/gdal/gdal_source.h"
#include "table/formats/gpkg/gpkg_source.h"
#include "table/formats/sheet/ods_source.h"
#include "table/formats/sheet/xlsx_source.h"

namespace pql {
namespace {

using namespace std::string_view_literals;

template <class FormatSource>
std::unique_ptr<Source> construct(const Input& input, const ReadOptions& options, const Tuning& tuning) {
  return std::make_unique<FormatSource>(input, options, tuning);
}

constexpr InputFormat readable_formats[] = {
    {"csv", "csv txt", "", construct<CsvSource>, false, true, true},
    {"tsv", "tsv tab", "", construct<CsvSource>, false, true, true},
    {"dbf", "dbf", "", construct<DbfSource>},
    {"shp", "shp shx", "", construct<DbfSource>},
    {"gpkg", "gpkg", "SQLite format 3", open_geopackage, true},
    // Files of many kinds end in .db, so these are known only by their start.
    {"sqlite", "", "SQLite format 3", open_geopackage, true},
    {"xlsx", "xlsx xlsm", "", open_workbook, true, true},
    {"ods", "ods", "", open_ods, true, true},
    {"gdb", "gdb", "", open_with_gdal, true},
    {"geojson", "geojson json", "", open_with_gdal, true},
    {"fgb", "fgb", "fgb\3fgb", open_with_gdal, true},
    {"parquet", "parquet geoparquet", "PAR1\x15", open_with_gdal, true},
};

struct ForeignFormat {
  std::string_view name;
  /// Separated by blanks.
  std::string_view extensions;
  std::string_view magic;
  /// {} is the file.
  std::string_view remedy;
};

constexpr ForeignFormat foreign_formats[] = {
    {"an older Excel workbook, one with a password, or another Office file", "xls", "\xD0\xCF\x11\xE0",
     "save it from Excel as .xlsx, without a password"},
    {"a binary Excel workbook", "xlsb", "", "save it from Excel as .xlsx"},
    {"an Access database", "mdb accdb", "\0\1\0\0Standard"sv, "convert it first: mdb-export {} TABLE > table.csv"},
    {"an Arrow file", "arrow feather", "ARROW1\0"sv, "convert it first: ogr2ogr table.gpkg {}"},
    {"a JSON Lines file", "jsonl ndjson", "", "convert it first: mlr --ijsonl --ocsv cat {} > table.csv"},
    {"a GIS file", "kml kmz gml", "", "convert it first: ogr2ogr table.gpkg {}"},
    {"a tar archive", "tar tgz", "", "unpack it first: tar -xf {}"},
    {"a 7-Zip archive", "7z", "7z\xBC\xAF", "unpack it first: 7z x {}"},
    {"compressed with Zstandard", "zst", "\x28\xB5\x2F\xFD", "unpack it first: zstd -dc {} | pql query - ..."},
};

bool has_extension(std::string_view extensions, std::string_view extension) {
  return !extension.empty() && contains(split_at(extensions, ' '), extension);
}

}  // namespace

std::span<const InputFormat> input_formats() { return readable_formats; }

std::vector<std::string> input_format_names() {
  std::vector<std::string> names;
  for (const InputFormat& format : readable_formats) names.emplace_back(format.name);
  return names;
}

const InputFormat* input_format_with_extension(std::string_view extension) {
  const auto* found = std::ranges::find_if(
      readable_formats, [&](const InputFormat& format) { return has_extension(format.extensions, extension); });
  return found == std::end(readable_formats) ? nullptr : found;
}

void refuse_foreign_format(const std::string& name, std::string_view extension, std::string_view start) {
  for (const ForeignFormat& format : foreign_formats) {
    if (!has_extension(format.extensions, extension) && (format.magic.empty() || !start.starts_with(format.magic)))
      continue;
    throw Problem("unsupported-format", fmt::format("{} is {}, which pql does not read", name, format.name),
                  fmt::format(fmt::runtime(format.remedy), shell_word(name)));
  }
}

}  // namespace pql
