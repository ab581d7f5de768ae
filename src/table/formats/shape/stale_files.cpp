#include "table/formats/shape/stale_files.h"

#include "core/os.h"
#include "core/text.h"
#include "table/io/paths.h"

namespace pql {
namespace {

/// GDAL's, and then ArcGIS's.
constexpr std::string_view row_indexes[] = {"ind", "idm", "ain", "aih", "atx", "fbn", "fbx", "ixs", "mxs"};
/// These depend on the shapes alone.
constexpr std::string_view spatial_indexes[] = {"qix", "sbn", "sbx"};

}  // namespace

std::vector<std::string> stale_indexes(const std::string& path, bool replaces_shapes) {
  const std::string own_name = os::comparable(file_name_of(path));
  const std::string_view stem = without_extension(own_name);
  const std::string folder(os::folder_of(path));
  std::vector<std::string> stale;
  for (const std::string& listed_name : os::list_folder(folder + ".")) {
    const std::string name = os::comparable(listed_name);
    const std::string extension = extension_of(name);
    const bool is_index = contains(row_indexes, extension) || (replaces_shapes && contains(spatial_indexes, extension));
    if (!is_index || name == own_name) continue;
    // ArcGIS names the index of a field as in stands.AGE.atx.
    const bool is_of_field = extension == "atx" && without_extension(without_extension(name)) == stem &&
                             !find_sibling(folder + listed_name, "dbf");
    if (without_extension(name) == stem || is_of_field) stale.push_back(folder + listed_name);
  }
  return stale;
}

}  // namespace pql
