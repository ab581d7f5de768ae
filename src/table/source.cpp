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

void Source::detect_footer_rows(const ReadOptions& options, const TableEnds& ends) {
  odd_rows = find_odd_rows(ends);
  skip_first_option = fix("Leave out the rows under the header",
                          option("skip-first", std::to_string(options.skip_first + odd_rows.leading.size())));
  skip_last_option = fix("Leave out the rows at the end",
                         option("skip-last", std::to_string(options.skip_last + odd_rows.trailing.size())));
}

std::vector<std::string> Source::attribute_names() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < attribute_count(); ++i) names.push_back(columns[i].name);
  return names;
}

Location Source::locate(RowLocation location) const {
  return is_derived ? Location() : Location{given_path, static_cast<std::size_t>(location)};
}

Problem Source::cell_error(std::string_view code, std::string_view column, RowLocation location, std::string_view what,
                           Wording hint) const {
  return Problem(code, fmt::format("{} at {} {}", column, describe_row(location), what), std::move(hint))
      .at(locate(location))
      .with("column", column);
}

Problem Source::geometry_error(RowLocation location, const GeometryFault& fault) const {
  const std::string what = !geometry || geometry->shapes_name.empty()
                               ? "the geometry at " + describe_row(location)
                               : fmt::format("shape {} of {}", location, geometry->shapes_name);
  return Problem(fault.code, what + " " + fault.what, fault.hint).at(locate(location));
}

}  // namespace pql
