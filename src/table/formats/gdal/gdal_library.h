// GDAL's C interface. It is loaded when a file first needs it, so pql neither links GDAL nor starts any slower.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/os.h"
#include "pql/arrow.h"

namespace pql {

class Gdal {
 public:
  /// Throws, saying what to install, when there is none. `purpose` completes "GDAL is needed to".
  static const Gdal& load(const std::string& purpose);

 private:
  /// Converts to a pointer to any function.
  struct Function {
    template <class Signature>
    operator Signature*() const {
      return reinterpret_cast<Signature*>(address);
    }

    void* address;
  };

  explicit Gdal(os::SharedLibrary library);
  Function find(const char* name) const;

  os::SharedLibrary library_;

 public:
  /// Whether it is release 3.`minor` or later.
  bool is_at_least(int minor) const;

  using Handle = void*;
  using Names = const char* const*;
  using ErrorHandler = void (*)(int severity, int number, const char* message);
  using Fetch = void* (*)(const char* url, Names options, void* progress, void* progress_data, void* write,
                          void* write_data, void* data);

  const char* (*version)(const char* what) = find("GDALVersionInfo");
  void (*register_drivers)() = find("GDALAllRegister");
  Handle (*driver_named)(const char* name) = find("GDALGetDriverByName");
  Handle (*open)(const char* path, unsigned flags, Names drivers, Names options, Names siblings) = find("GDALOpenEx");
  void (*close)(Handle dataset) = find("GDALClose");
  int (*layer_count)(Handle dataset) = find("GDALDatasetGetLayerCount");
  Handle (*layer)(Handle dataset, int index) = find("GDALDatasetGetLayer");

  const char* (*layer_name)(Handle layer) = find("OGR_L_GetName");
  const char* (*key_name)(Handle layer) = find("OGR_L_GetFIDColumn");
  std::int64_t (*row_count)(Handle layer, int may_read_all) = find("OGR_L_GetFeatureCount");
  const char* (*metadata)(Handle layer, const char* name, const char* domain) = find("GDALGetMetadataItem");
  Handle (*definition)(Handle layer) = find("OGR_L_GetLayerDefn");
  int (*ignore_fields)(Handle layer, Names names) = find("OGR_L_SetIgnoredFields");
  void (*rewind)(Handle layer) = find("OGR_L_ResetReading");
  bool (*arrow_stream)(Handle layer, ArrowArrayStream* out, Names options) = find("OGR_L_GetArrowStream");

  int (*field_index)(Handle definition, const char* name) = find("OGR_FD_GetFieldIndex");
  int (*geometry_index)(Handle definition, const char* name) = find("OGR_FD_GetGeomFieldIndex");
  Handle (*geometry_field)(Handle definition, int index) = find("OGR_FD_GetGeomFieldDefn");
  unsigned (*geometry_type)(Handle field) = find("OGR_GFld_GetType");
  Handle (*coordinate_system)(Handle field) = find("OGR_GFld_GetSpatialRef");

  Handle (*execute)(Handle dataset, const char* statement, Handle filter,
                    const char* dialect) = find("GDALDatasetExecuteSQL");
  void (*release_result)(Handle dataset, Handle layer) = find("GDALDatasetReleaseResultSet");
  Handle (*next_feature)(Handle layer) = find("OGR_L_GetNextFeature");
  void (*destroy_feature)(Handle feature) = find("OGR_F_Destroy");
  const char* (*text_of)(Handle feature, int field) = find("OGR_F_GetFieldAsString");
  int (*time_of)(Handle feature, int field, int* year, int* month, int* day, int* hour, int* minute, int* second,
                 int* zone) = find("OGR_F_GetFieldAsDateTime");

  int (*export_wkt)(Handle system, char** out, Names options) = find("OSRExportToWktEx");
  const char* (*authority)(Handle system, const char* node) = find("OSRGetAuthorityName");
  const char* (*authority_code)(Handle system, const char* node) = find("OSRGetAuthorityCode");

  void* (*allocate_zeroed)(std::size_t count, std::size_t size) = find("VSICalloc");
  void (*free)(void* memory) = find("VSIFree");
  void (*set_thread_option)(const char* name, const char* value) = find("CPLSetThreadLocalConfigOption");
  void (*push_error_handler)(ErrorHandler handler, void* data) = find("CPLPushErrorHandlerEx");
  void (*pop_error_handler)() = find("CPLPopErrorHandler");
  void* (*error_handler_data)() = find("CPLGetErrorHandlerUserData");
  int (*push_fetch)(Fetch fetch, void* data) = find("CPLHTTPPushFetchCallback");
  int (*pop_fetch)() = find("CPLHTTPPopFetchCallback");
};

/// Every call to GDAL is made while one lives on that thread. It collects what GDAL would print, sets the options
/// that pql relies on, and refuses to fetch a URL that a file names.
class GdalScope {
 public:
  explicit GdalScope(const Gdal& gdal);
  GdalScope(const GdalScope&) = delete;
  GdalScope& operator=(const GdalScope&) = delete;
  ~GdalScope();

  std::optional<std::string> first_failure;
  std::optional<std::string> first_warning;
  /// From PROJ, the library that looks up coordinate systems. The rows can be read without it.
  std::optional<std::string> first_proj_failure;
  /// A geodatabase has a type of column that this GDAL does not know.
  bool met_unknown_type = false;

 private:
  const Gdal& gdal_;
  /// The next failure is then only GDAL's report of that.
  bool has_just_refused_ = false;
};

}  // namespace pql
