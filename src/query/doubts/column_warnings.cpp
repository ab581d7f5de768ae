#include "query/doubts/column_warnings.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"
#include "table/text/dates.h"

namespace pql {
namespace {

bool is_plain_text(const OpenTable& table, std::size_t column) {
  const Stored::Kind kind = table.source().columns[column].stored.kind;
  return !table.types().is_forced(column) && (kind == Stored::Kind::untyped || kind == Stored::Kind::text);
}

}  // namespace

bool warn_if_ordered_as_text(OpenTable& table, std::size_t column, bool by_sample) {
  const Source& source = table.source();
  if (!is_plain_text(table, column)) return true;
  // The whole column is read only if its first rows give cause, or hold too little to tell.
  const TextCensus* census = table.census(column, true);
  if (census == nullptr || (by_sample && census->is_mostly_words())) return false;
  census = table.census(column, false);
  const std::string& name = source.columns[column].name;
  const auto warn = [&](std::string_view code, std::string_view what, const Witness& witness, Wording hint) {
    table.warn(Problem(code,
                       fmt::format("{} is put in order as text, but holds {}, such as {} at {}", name, what,
                                   brief_literal(witness.text), source.describe_row(witness.location)),
                       table.guarding_other_columns(std::move(hint), column))
                   .at(source.locate(witness.location))
                   .with("column", name)
                   .with("value", witness.text));
  };
  if (census->is_mostly_loose_dates()) {
    warn("dates-as-text", "dates", census->date_witness, census->as_dates(source, name));
  } else if (census->is_mostly_numbers()) {
    warn("numbers-as-text", "mostly numbers", census->number_witness,
         census->as_numbers(source, column, column_spelling(name), table.types().marks_in_use()).hint);
  }
  return true;
}

void warn_if_comparison_cannot_match(OpenTable& table, std::size_t column, std::string_view compared) {
  const std::string& name = table.source().columns[column].name;
  if (!trimmed(compared).empty() && is_null_spelling(compared, table.types().decoding(column).notation)) {
    return table.warn(Problem("compared-with-null",
                              say("{} is compared with {}, but {} has made such cells empty, in this column too", name,
                                  brief_literal(compared), option("null")),
                              fmt::format("write '' in place of {}", brief_literal(compared)))
                          .at(table.source().locate(0))
                          .with("column", name)
                          .with("value", compared));
  }
  const Stored::Kind kind = table.types().as_dates(column).value_or(table.source().columns[column].stored).kind;
  const std::optional<LooseDate> date = LooseDate::read(compared);
  if ((kind != Stored::Kind::date && kind != Stored::Kind::timestamp) || !date || parse_timestamp(compared)) return;
  std::vector<std::string> readings;
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    const std::optional<std::string> spelled = date->in_order(order);
    if (spelled && !contains(readings, string_literal(*spelled))) readings.push_back(string_literal(*spelled));
  }
  table.warn(
      Problem("date-spelling",
              fmt::format("{} holds dates as YYYY-MM-DD, but is compared with {}", name, brief_literal(compared)),
              readings.empty() ? "write that date in the same way" : "write " + listed(readings, "or"))
          .at(table.source().locate(0))
          .with("column", name)
          .with("value", compared));
}

void warn_if_dates_are_spelled_otherwise(OpenTable& table, std::size_t column, std::string_view compared) {
  const bool is_standard = parse_timestamp(compared).has_value();
  const bool is_loose_day = !is_standard && !is_one_of(':', compared) && LooseDate::read(compared);
  if ((!is_standard && !is_loose_day) || !is_plain_text(table, column)) return;
  const TextCensus* census = table.census(column, true);
  const bool lacks_times =
      census != nullptr && census->date_witness.location > 0 && !is_one_of(':', census->date_witness.text);
  if (census == nullptr || !census->may_be_loose_dates() || (is_loose_day && lacks_times)) return;
  census = table.census(column, false);
  if (!census->is_mostly_loose_dates() || (is_loose_day && !is_one_of(':', census->date_witness.text))) return;
  const Source& source = table.source();
  const std::string& name = source.columns[column].name;
  Wording hint = table.guarding_other_columns(census->as_dates(source, name), column);
  if (is_loose_day) hint = without_fixes(std::move(hint)) + "; then write the date in that way too";
  table.warn(
      Problem("date-spelling",
              fmt::format("{} is compared with {}, but holds dates such as {} at {}", name, brief_literal(compared),
                          brief_literal(census->date_witness.text), source.describe_row(census->date_witness.location)),
              std::move(hint))
          .at(source.locate(census->date_witness.location))
          .with("column", name)
          .with("value", census->date_witness.text));
}

void warn_if_area_in_degrees(OpenTable& table) {
  const Source& source = table.source();
  if (!source.geometry) return;
  // A projected system names its geographic one too, and a compound one may start with either.
  const CoordinateSystem& system = source.geometry->system;
  const std::string definition = to_upper(system.wkt + system.projjson);
  const auto has = [&](std::string_view keyword) { return definition.find(keyword) != std::string::npos; };
  if (has("PROJCS[") || has("PROJCRS[") || has("\"PROJECTEDCRS\"") ||
      !(has("GEOGCS[") || has("GEOGCRS[") || has("\"GEOGRAPHICCRS\"")))
    return;
  table.warn(Problem("area-in-degrees",
                     fmt::format("the coordinates of {} are degrees, so area() is in square degrees", source.name),
                     "project the map first, in a GIS or with ogr2ogr -t_srs, to a system in metres")
                 .at(source.locate(0)));
}

}  // namespace pql
