#include "table/formats/gdal/gdal_source.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>
#include <map>

#include "core/number_text.h"
#include "core/text.h"
#include "table/formats/arrow/arrow_source.h"
#include "table/formats/arrow/geoarrow.h"
#include "table/formats/gdal/gdal_library.h"
#include "table/geometry/wkb.h"
#include "table/io/layers.h"

namespace pql {
namespace {

struct Driver {
  std::string_view format;
  /// The only one that GDAL may try.
  const char* name;
  std::string_view title;
};

constexpr Driver drivers[] = {{"gdb", "OpenFileGDB", "file geodatabase"},
                              {"geojson", "GeoJSON", "GeoJSON file"},
                              {"fgb", "FlatGeobuf", "FlatGeobuf file"},
                              {"parquet", "Parquet", "Parquet file"}};

class GdalSource final : public ArrowSource {
 public:
  GdalSource(const Input& input, const Tuning& tuning)
      : driver_(*std::ranges::find(drivers, input.format->name, &Driver::format)),
        gdal_(Gdal::load(fmt::format("read the {} {}", driver_.title, input.name))),
        file_(input.file) {
    name = input.name;
    GdalScope scope(gdal_);
    open_dataset(input, scope);
    choose_layer(input.layer);
    keeps_zones_ = gdal_.is_at_least(11) && may_have_zones();
    // In the other formats, GDAL makes the ids up, or derives them from a column and alters any that repeat.
    const std::string key_name = driver_.format == "gdb" ? gdal_.key_name(layer_) : "";
    check(scope, "");
    add_columns(with_one_geometry(open_stream({}, !key_name.empty())->fields(!is_parquet())), tuning);
    if (!key_name.empty() && !columns.empty() && columns[0].name == key_name) columns[0].is_hidden = true;
    if (const std::int64_t rows = gdal_.row_count(layer_, 0); rows >= 0) record_count = rows;
    check(scope, "");
    // A coordinate system that GDAL cannot work out is no reason to refuse the rows.
    if (const ArrowField* const field = geometry_field()) add_geometry(describe_geometry(field->name));
    if (!is_parquet() && !gdal_.is_at_least(11)) look_for_lost_zones();
    if (scope.first_warning)
      notes.push_back(Problem("gdal-warning", fmt::format("in reading {}: {}", name, *scope.first_warning)));
    if (scope.first_proj_failure) {
      notes.push_back(
          Problem("lost-coordinate-system",
                  fmt::format("GDAL cannot look up the coordinate system of {}: {}", name, *scope.first_proj_failure),
                  "if PROJ cannot find its proj.db, set PROJ_DATA to the folder of the one that came with this GDAL"));
    }
  }

  Feed start_feed(std::span<const std::size_t> wanted) const override {
    const GdalScope scope(gdal_);
    const auto is_key = [&](std::size_t column) {
      return column == 0 && columns[0].is_hidden && attribute_count() > 0;
    };
    std::vector<const char*> ignored;
    // GDAL's batches do not fit its schema if it is to leave out any of several geometries, so it gives everything.
    for (std::size_t i = 0; i < columns.size() && !has_several_geometries_; ++i) {
      if (contains(wanted, i) || is_key(i)) continue;
      const bool has_wanted_twin = std::ranges::any_of(
          wanted, [&](std::size_t other) { return same_word(fields_[other].name, fields_[i].name); });
      if (i == attribute_count()) {
        if (!has_wanted_twin) ignored.push_back("OGR_GEOMETRY");
      } else if (!has_wanted_twin && gdal_.field_index(gdal_.definition(layer_), columns[i].name.c_str()) >= 0) {
        ignored.push_back(columns[i].name.c_str());
      }
    }
    // GDAL needs some column in a stream, so the row's id serves when none is wanted.
    const std::shared_ptr<ArrowStream> stream = open_stream(ignored, wanted.empty() || is_key(wanted[0]));
    const std::vector<ArrowField>& given = stream->fields(!is_parquet());
    Feed feed{[this, stream, rows = std::uint64_t{0}]() mutable { return next_batch(*stream, rows); }};
    std::vector<bool> is_taken(given.size());
    for (const std::size_t column : wanted) {
      std::size_t child = 0;
      while (child < given.size() && (is_taken[child] || given[child].name != fields_[column].name ||
                                      given[child].format != fields_[column].format))
        ++child;
      if (child == given.size()) throw os::changed_file_error(name);
      refuse_mixed_categories(given[child]);
      is_taken[child] = true;
      feed.children.push_back(child);
    }
    return feed;
  }

 private:
  /// Parquet's own types pass through GDAL as they are, and a dictionary there holds the values themselves.
  bool is_parquet() const { return driver_.format == "parquet"; }

  /// A geodatabase's ordinary times have no zone, though GDAL gives them one if it is asked for zones.
  bool may_have_zones() const {
    if (driver_.format != "gdb") return !is_parquet();
    const std::string statement = fmt::format("GetLayerDefinition {}", gdal_.layer_name(layer_));
    Gdal::Handle result = gdal_.execute(dataset_.get(), statement.c_str(), nullptr, nullptr);
    if (result == nullptr) return true;
    Gdal::Handle row = gdal_.next_feature(result);
    const bool has_zones =
        row == nullptr || std::strstr(gdal_.text_of(row, 0), "esriFieldTypeTimestampOffset") != nullptr;
    gdal_.destroy_feature(row);
    gdal_.release_result(dataset_.get(), result);
    return has_zones;
  }

  void check(const GdalScope& scope, std::string_view place) const {
    if (file_) file_->require_unchanged();
    if (!scope.first_failure) return;
    if (scope.met_unknown_type && !gdal_.is_at_least(9)) {
      throw Problem("needs-gdal",
                    fmt::format("{} has a type of column from ArcGIS Pro 3.2 or later, for which GDAL {} is too old",
                                name, gdal_.version("RELEASE_NAME")),
                    "install a newer GDAL, 3.9 or later, such as conda-forge's or that of QGIS, and name its library "
                    "in PQL_GDAL_LIBRARY")
          .at(locate(0));
    }
    throw Problem("damaged-file",
                  fmt::format("cannot read the {} {}{}: {}", driver_.title, name, place, *scope.first_failure),
                  "copy or export it again")
        .at(locate(0));
  }

  void open_dataset(const Input& input, const GdalScope& scope) {
    const std::string release = gdal_.version("RELEASE_NAME");
    if (gdal_.driver_named(driver_.name) == nullptr) {
      throw Problem(
          "needs-gdal", fmt::format("cannot read {}: GDAL {} here has no {} driver", name, release, driver_.name),
          fmt::format("install a GDAL that has it, such as conda-forge's, and name its library in PQL_GDAL_LIBRARY{}",
                      driver_.format != "parquet"
                          ? ""
                          : fmt::format("; or convert it: duckdb -c \"COPY (FROM '{}') TO 'table.csv'\"",
                                        fmt::join(split_at(name, '\''), "''"))));
    }
    if (input.gdal_path.empty())
      throw Problem("unsupported-format", fmt::format("GDAL cannot read a {} from {}", driver_.title, name),
                    "save it as a file of its own first");
    constexpr unsigned read_vectors = 4;
    const char* const allowed[] = {driver_.name, nullptr};
    // The @ keeps the other drivers from warning of options that they do not know.
    const char* const options[] = {"@DATE_AS_STRING=YES", "@ARRAY_AS_STRING=YES", nullptr};
    dataset_ = {gdal_.open(input.gdal_path.c_str(), read_vectors, allowed, options, nullptr),
                [&gdal = gdal_](void* dataset) {
                  const GdalScope quiet(gdal);
                  if (dataset != nullptr) gdal.close(dataset);
                }};
    if (dataset_) {
      properties = {{"format", fmt::format("{}, through GDAL {}", driver_.title, release)}};
      return;
    }
    check(scope, "");
    throw Problem(
        "damaged-file", fmt::format("{} is not a {}, or its start is damaged", name, driver_.title),
        driver_.format == "geojson"
            ? fmt::format("other JSON must be converted first: mlr --ijson --ocsv cat {} > table.csv", shell_word(name))
            : "copy or export it again");
  }

  void choose_layer(const std::string& asked) {
    const auto layer_at = [&](std::size_t i) {
      Gdal::Handle found = gdal_.layer(dataset_.get(), static_cast<int>(i));
      if (found == nullptr) throw Problem("damaged-file", fmt::format("layer {} of {} is damaged", i + 1, name));
      return found;
    };
    std::vector<std::string> names(static_cast<std::size_t>(gdal_.layer_count(dataset_.get())));
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = gdal_.layer_name(layer_at(i));
    const auto holds_data = [&](std::size_t i) {
      return names[i] != "layer_styles" && gdal_.row_count(layer_at(i), 1) != 0;
    };
    const std::size_t chosen = Layers{name, "layer", names, holds_data}.choose(asked);
    layer_ = layer_at(chosen);
    properties.emplace_back("layer", names[chosen]);
  }

  std::string parquet_metadata(const char* key, const char* domain) const {
    const char* const value = is_parquet() ? gdal_.metadata(layer_, key, domain) : nullptr;
    return value != nullptr ? value : "";
  }

  /// The other geometries are then columns of bytes.
  std::vector<ArrowField> with_one_geometry(std::vector<ArrowField> fields) {
    const auto is_geometry = [](const ArrowField& field) { return field.geometry_metadata.has_value(); };
    has_several_geometries_ = std::ranges::count_if(fields, is_geometry) > 1;
    const std::string primary = primary_geometry_column(parquet_metadata("geo", "_PARQUET_METADATA_"));
    if (std::ranges::count(fields, primary, &ArrowField::name) == 0) return fields;
    for (ArrowField& field : fields) {
      if (field.name != primary) field.geometry_metadata.reset();
    }
    return fields;
  }

  /// Where GDAL must convert the rows, it looks all codes up among the categories of the first row group.
  void refuse_mixed_categories(const ArrowField& field) const {
    if (!is_parquet() || !field.is_from_domain || parquet_metadata("NUM_ROW_GROUPS", "_PARQUET_") == "1") return;
    throw Problem("unsupported-format",
                  fmt::format("GDAL would mix up the categories of {} in {}, whose shapes are not stored as WKB",
                              field.name, name),
                  "save it with its geometry as WKB, or with that column as plain text")
        .at(locate(0))
        .with("column", field.name);
  }

  /// This GDAL leaves the zones out of its batches, but has them in single rows. The first rows are looked at.
  void look_for_lost_zones() {
    std::map<std::size_t, int> unchecked;
    for (std::size_t i = 0; i < attribute_count(); ++i) {
      if (fields_[i].format.starts_with("ts"))
        unchecked[i] = gdal_.field_index(gdal_.definition(layer_), columns[i].name.c_str());
    }
    gdal_.rewind(layer_);
    for (RowLocation row = 1; row <= 1000 && !unchecked.empty(); ++row) {
      const std::unique_ptr<void, void (*)(void*)> feature(gdal_.next_feature(layer_), gdal_.destroy_feature);
      if (!feature) return;
      std::erase_if(unchecked, [&](const auto& entry) {
        // 0 and 1 stand for no known zone, and 100 for UTC.
        int part = 0;
        int zone = 0;
        gdal_.time_of(feature.get(), entry.second, &part, &part, &part, &part, &part, &part, &zone);
        if (zone <= 1 || zone == 100) return false;
        SourceColumn& column = columns[entry.first];
        column.warning = std::make_shared<const Diagnostic>(
            Problem("lost-time-zone",
                    fmt::format("{} has a time zone at {}, but GDAL {} gives its times without their zones",
                                column.name, describe_row(row), gdal_.version("RELEASE_NAME")),
                    "install GDAL 3.11 or later, and name its library in PQL_GDAL_LIBRARY")
                .at({name, static_cast<std::size_t>(row)})
                .with("column", column.name));
        return true;
      });
    }
  }

  GeometryColumn describe_geometry(const std::string& field_name) const {
    Gdal::Handle definition = gdal_.definition(layer_);
    Gdal::Handle field =
        gdal_.geometry_field(definition, std::max(gdal_.geometry_index(definition, field_name.c_str()), 0));
    if (field == nullptr) return {};
    return {.type = wkb_type_of(gdal_.geometry_type(field)), .system = read_system(gdal_.coordinate_system(field))};
  }

  CoordinateSystem read_system(Gdal::Handle system) const {
    if (system == nullptr) return {};
    char* wkt = nullptr;
    gdal_.export_wkt(system, &wkt, nullptr);
    CoordinateSystem found{wkt != nullptr ? wkt : ""};
    gdal_.free(wkt);
    const char* const authority = gdal_.authority(system, nullptr);
    const char* const code = gdal_.authority_code(system, nullptr);
    if (authority == nullptr || code == nullptr) return found;
    if (const std::optional<std::int64_t> number = parse_whole(code)) return {std::move(found.wkt), authority, *number};
    return found;
  }

  std::shared_ptr<ArrowStream> open_stream(std::vector<const char*> ignored, bool with_key) const {
    ignored.push_back(nullptr);
    gdal_.ignore_fields(layer_, ignored.data());
    gdal_.rewind(layer_);
    const char* const options[] = {with_key ? "INCLUDE_FID=YES" : "INCLUDE_FID=NO", "MAX_FEATURES_IN_BATCH=1024",
                                   "GEOMETRY_ENCODING=WKB", keeps_zones_ ? "DATETIME_AS_STRING=YES" : nullptr, nullptr};
    ArrowArrayStream stream{};
    if (!gdal_.arrow_stream(layer_, &stream, options))
      throw Error(ErrorKind::data, "GDAL cannot read the rows of " + name);
    return std::make_shared<ArrowStream>(stream, name);
  }

  std::shared_ptr<const ArrowArray> next_batch(ArrowStream& stream, std::uint64_t& rows) const {
    const GdalScope scope(gdal_);
    std::shared_ptr<const ArrowArray> batch = stream.next();
    const std::uint64_t first = rows + 1;
    rows += batch ? static_cast<std::uint64_t>(batch->length) : 0;
    check(scope,
          rows < first ? fmt::format(", at row {}", first) : fmt::format(", between rows {} and {}", first, rows + 1));
    if (!batch && rows < record_count.value_or(0)) {
      throw Problem(
          "damaged-file",
          fmt::format("{} is damaged or cut off: it ends after row {} of {}", name, rows, record_count.value_or(0)),
          "copy or export it again")
          .at(locate(0));
    }
    return batch;
  }

  const Driver& driver_;
  const Gdal& gdal_;
  /// Null for a folder.
  std::shared_ptr<os::File> file_;
  std::shared_ptr<void> dataset_;
  Gdal::Handle layer_ = nullptr;
  bool has_several_geometries_ = false;
  bool keeps_zones_ = false;
};

}  // namespace

std::unique_ptr<Source> open_with_gdal(const Input& input, const ReadOptions& /*options*/, const Tuning& tuning) {
  return std::make_unique<GdalSource>(input, tuning);
}

}  // namespace pql
