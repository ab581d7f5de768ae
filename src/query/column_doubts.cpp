#include "query/column_doubts.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"

namespace pql {

void doubt_order(OpenTable& table, std::size_t column) {
  const Source& source = table.source();
  const Stored::Kind kind = source.columns[column].stored.kind;
  if (table.is_forced(column) || (kind != Stored::Kind::untyped && kind != Stored::Kind::text)) return;
  // The whole column is read only if its first rows give cause, or hold too little to tell.
  const TextCensus* census = table.census(column, true);
  if (census == nullptr || census->is_mostly_words()) return;
  census = table.census(column, false);
  const std::string& name = source.columns[column].name;
  const auto warn = [&](std::string_view what, const Witness& witness, std::string hint) {
    table.warn(remark(Severity::warning,
                      fmt::format("{} is put in order as text, but holds {}, such as {} at {}", name, what,
                                  brief_literal(witness.text), source.describe_place(witness.place)),
                      std::move(hint)));
  };
  if (census->is_mostly_loose_dates()) {
    warn("dates", census->date_witness, census->as_dates(name));
  } else if (census->is_mostly_numbers()) {
    warn("mostly numbers", census->number_witness, census->as_numbers(source, column).hint);
  }
}

void doubt_area(OpenTable& table) {
  const Source& source = table.source();
  if (!source.geometry) return;
  // A projected system names its geographic one too, and a compound one may start with either.
  const std::string definition = to_upper(source.geometry->system.wkt);
  const auto has = [&](std::string_view keyword) { return definition.find(keyword) != std::string::npos; };
  if (has("PROJCS[") || has("PROJCRS[") || !(has("GEOGCS[") || has("GEOGCRS["))) return;
  table.warn(remark(Severity::warning,
                    fmt::format("the coordinates of {} are degrees, so area() is in square degrees", source.name),
                    "project the map first, in a GIS or with ogr2ogr -t_srs, to a system in metres"));
}

}  // namespace pql
