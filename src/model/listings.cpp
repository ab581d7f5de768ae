#include "model/listings.h"

#include <fmt/format.h>

#include <cmath>

#include "core/json.h"
#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "model/csv_lines.h"
#include "model/listed_rows.h"

namespace pql {
namespace {

std::string json_of(const Model& model, const FieldValues& values) {
  std::vector<JsonMember> members;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!model.fields[i].is_constant) members.emplace_back(model.fields[i].name, json_string(text_of(values[i])));
  }
  return json_object(members);
}

std::string json_years(double years) { return std::isfinite(years) ? plain_number(years) : "null"; }

std::string json_of(const std::optional<AgeRanges>& ages) {
  if (!ages) return "null";
  return json_array(*ages, [](const auto& range) {
    return json_array(std::array{range.first, range.second}, json_years);
  });
}

std::string json_of(const Model& model, const Stratum& stratum, const StratumCurves& curves) {
  std::vector<JsonMember> members{{"fields", json_of(model, stratum.fields)},
                                  {"features", labels_json(curves.features)},
                                  {"treatments", treatments_json(model, stratum, curves)}};
  if (stratum.retention != nullptr) members.emplace_back("retained", std::to_string(stratum.retention->number));
  return json_object(members) + "\n";
}

}  // namespace

std::string labels_json(const std::vector<LabelledCurve>& curves) {
  return json_array(curves, [](const LabelledCurve& curve) { return json_string(curve.label); });
}

std::string treatments_json(const Model& model, const Stratum& stratum, const StratumCurves& curves) {
  std::vector<std::string> treatments;
  for (std::size_t i = 0; i < stratum.treatments.size(); ++i) {
    const StratumTreatment& treatment = stratum.treatments[i];
    treatments.push_back(json_object({{"label", json_string(treatment.label)},
                                      {"minage", json_years(treatment.least_age)},
                                      {"maxage", json_years(treatment.greatest_age)},
                                      {"products", labels_json(curves.products[i])},
                                      {"next", json_of(model, treatment.next.value_or(FieldValues()))},
                                      {"adjust", json_string(treatment.is_relative ? "R" : "A")},
                                      {"offset", json_years(treatment.offset.value_or(NAN))},
                                      {"ages", json_of(treatment.ages)}}));
  }
  return json_array(treatments, std::identity());
}

bool has_twins(const std::deque<Stratum>& strata) {
  if (std::ranges::none_of(strata, [](const Stratum& stratum) { return stratum.retention != nullptr; })) return false;
  std::set<std::string> keys;
  return std::ranges::any_of(strata,
                             [&](const Stratum& stratum) { return !keys.insert(key_of(stratum.fields)).second; });
}

std::size_t retention_number(const Stratum& stratum) {
  return stratum.retention != nullptr ? stratum.retention->number : 0;
}

void list_blocks(ModelRun& run, const TextSink& write) {
  const std::vector<ModelField>& fields = run.model().fields;
  CsvLines out(write);
  out.fields("BLOCK,TYPE,AGE,AREA");
  for (const ModelField& field : fields) {
    if (field.column.is_given()) out.field(field.name);
  }
  out.end_line();
  for_each_part(run, [&](const Stand& stand, const Stratum& stratum, double area) {
    out.field(plain_text(stand.block)).field(stratum.is_managed() ? "managed" : "unmanaged");
    out.field(plain_number(stratum.initial_age(stand.age))).field(cell_number(area));
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (fields[i].column.is_given()) out.field(text_of(stratum.fields[i]));
    }
    out.end_line();
  });
  out.flush();
}

void list_strata(ModelRun& run, const TextSink& write) {
  for (std::size_t i = 0; i < run.strata().all.size(); ++i)
    write(json_of(run.model(), run.strata().all[i], run.curves_of(i)));
}

void list_curves(ModelRun& run, const TextSink& write) {
  const std::vector<ModelField>& fields = run.model().fields;
  const bool marks_retained = has_twins(run.strata().all);
  CsvLines out(write);
  for (const ModelField& field : fields) {
    if (!field.is_constant) out.field(field.name);
  }
  out.fields(marks_retained ? "TREATMENT,LABEL,X,Y,RETAINED" : "TREATMENT,LABEL,X,Y").end_line();
  for_each_curve(run, [&](const Stratum& stratum, std::string_view treatment, const LabelledCurve& curve) {
    Bytes start;
    for (std::size_t field = 0; field < fields.size(); ++field) {
      if (fields[field].is_constant) continue;
      append_csv_field(start, text_of(stratum.fields[field]));
      start.push_back(',');
    }
    append_csv_field(start, treatment);
    start.push_back(',');
    append_csv_field(start, curve.label);
    for (const Point point : curve.points) {
      out.fields(start.view()).fields(plain_number(point.x)).fields(cell_number(point.y + 0.0));
      if (marks_retained) out.field(retention_number(stratum));
      out.end_line();
    }
  });
  out.flush();
}

}  // namespace pql
