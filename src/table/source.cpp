#include "table/source.h"

#include <fmt/format.h>

#include "core/text.h"

namespace pql {

void Source::add_geometry(GeometryColumn column) {
  const GeometryType type = column.type;
  const CoordinateSystem& system = column.system;
  properties.emplace_back("geometry", fmt::format("{}{}{}{}", name_of(type.kind), type.has_z || type.has_m ? " " : "",
                                                  type.has_z ? "Z" : "", type.has_m ? "M" : ""));
  std::vector<std::string> names;
  if (!system.name().empty()) names.push_back(system.name());
  if (!system.authority.empty()) names.push_back(fmt::format("{}:{}", system.authority, system.code));
  if (!names.empty()) properties.emplace_back("coordinate system", joined(names, ", "));
  columns.push_back({.name = "the geometry", .stored = {Stored::Kind::geometry}, .is_hidden = true});
  geometry = std::move(column);
}

void Source::detect_footer_rows(const ReadOptions& options, std::span<const TextRow> first,
                                std::span<const TextRow> last, bool is_short) {
  odd_rows = find_odd_rows(first, last, is_short);
  skip_first_option = fmt::format("--skip-first {}", options.skip_first + odd_rows.leading.size());
  skip_last_option = fmt::format("--skip-last {}", options.skip_last + odd_rows.trailing.size());
}

Error Source::cell_error(std::string_view column, RowLocation location, std::string_view what, std::string hint) const {
  return {ErrorKind::data, fmt::format("{} at {} {}", column, describe_row(location), what), std::move(hint)};
}

Error Source::geometry_error(RowLocation location, const GeometryFault& fault) const {
  if (!geometry || geometry->shapes_name.empty()) return cell_error("the geometry", location, fault.what, fault.hint);
  return {ErrorKind::data, fmt::format("shape {} of {} {}", location, geometry->shapes_name, fault.what), fault.hint};
}

}  // namespace pql
