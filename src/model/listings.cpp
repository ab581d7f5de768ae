#include "model/listings.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "model/csv_lines.h"
#include "table/arrow/arrow_rows.h"

namespace pql {
namespace {

std::string json_of(const std::vector<LabelledCurve>& curves) {
  std::vector<std::string> strings(curves.size());
  std::ranges::transform(curves, strings.begin(), json_string, &LabelledCurve::label);
  return "[" + joined(strings, ", ") + "]";
}

std::string json_of(const Model& model, const FieldValues& values) {
  std::vector<std::string> members;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!model.fields[i].is_constant)
      members.push_back(json_string(model.fields[i].name) + ": " + json_string(text_of(values[i])));
  }
  return "{" + joined(members, ", ") + "}";
}

std::string json_years(double years) { return std::isfinite(years) ? plain_number(years) : "null"; }

std::string json_of(const std::optional<AgeRanges>& ages) {
  if (!ages) return "null";
  std::vector<std::string> ranges;
  for (const auto& [first, last] : *ages)
    ranges.push_back(fmt::format("[{}, {}]", json_years(first), json_years(last)));
  return "[" + joined(ranges, ", ") + "]";
}

std::string treatments_json(const Model& model, const Stratum& stratum, const StratumCurves& curves) {
  std::vector<std::string> treatments;
  for (std::size_t i = 0; i < stratum.treatments.size(); ++i) {
    const StratumTreatment& treatment = stratum.treatments[i];
    treatments.push_back(fmt::format(
        R"({{"label": {}, "minage": {}, "maxage": {}, "products": {}, "next": {}, "adjust": "{}", "offset": {}, "ages": {}}})",
        json_string(treatment.label), json_years(treatment.least_age), json_years(treatment.greatest_age),
        json_of(curves.products[i]), json_of(model, treatment.next.value_or(FieldValues())),
        treatment.is_relative ? 'R' : 'A', json_years(treatment.offset.value_or(NAN)), json_of(treatment.ages)));
  }
  return "[" + joined(treatments, ", ") + "]";
}

std::string json_of(const Model& model, const Stratum& stratum, const StratumCurves& curves) {
  return fmt::format("{{\"fields\": {}, \"features\": {}, \"treatments\": {}{}}}\n", json_of(model, stratum.fields),
                     json_of(curves.features), treatments_json(model, stratum, curves),
                     stratum.retention != nullptr ? fmt::format(", \"retained\": {}", stratum.retention->number) : "");
}

/// A retained part with features of its own may have the same fields as another stratum.
bool has_twins(const std::deque<Stratum>& strata) {
  if (std::ranges::none_of(strata, [](const Stratum& stratum) { return stratum.retention != nullptr; })) return false;
  std::set<std::string> keys;
  return std::ranges::any_of(strata,
                             [&](const Stratum& stratum) { return !keys.insert(key_of(stratum.fields)).second; });
}

std::size_t retention_number(const Stratum& stratum) {
  return stratum.retention != nullptr ? stratum.retention->number : 0;
}

/// Calls `visit(stand, stratum, area)` for each part of each fragment.
template <class Visit>
void for_each_part(ModelRun& run, Visit visit) {
  run.stands().average_close_ages(run.model().age_tolerance);
  for (const Stand& stand : run.stands().all) {
    for (const Part part : stand.parts) visit(stand, run.strata().all[part.stratum], part.share * stand.area);
  }
}

/// Calls `visit(stratum, treatment, curve)` for each label. A feature's treatment is empty.
template <class Visit>
void for_each_curve(ModelRun& run, Visit visit) {
  for (std::size_t i = 0; i < run.strata().all.size(); ++i) {
    const Stratum& stratum = run.strata().all[i];
    const StratumCurves curves = run.curves_of(i);
    for (const LabelledCurve& feature : curves.features) visit(stratum, std::string_view(), feature);
    for (std::size_t treatment = 0; treatment < curves.products.size(); ++treatment) {
      for (const LabelledCurve& product : curves.products[treatment])
        visit(stratum, stratum.treatments[treatment].label, product);
    }
  }
}

/// Adds a column for each field that is `wanted`, and gives those fields.
template <class Wanted>
std::vector<std::size_t> add_field_columns(const Model& model, ArrowRows& out, Wanted wanted) {
  std::vector<std::size_t> fields;
  for (std::size_t i = 0; i < model.fields.size(); ++i) {
    if (!wanted(model.fields[i])) continue;
    out.add_column(model.fields[i].name, model.fields[i].types.front());
    fields.push_back(i);
  }
  return fields;
}

bool is_variable(const ModelField& field) { return !field.is_constant; }

void export_blocks(ModelRun& run, ArrowRows& out) {
  const auto is_numbered = [](const Stand& stand) {
    return stand.block.tag() != Tag::string && stand.block.tag() != Tag::boolean;
  };
  out.add_column("BLOCK", std::ranges::all_of(run.stands().all, is_numbered) ? Type::integer() : Type::string());
  out.add_column("TYPE", Type::string());
  const auto limits_to_fraction = [](const Stratum& stratum) {
    return stratum.succession && std::fmod(stratum.succession->initial_age_limit, 1) != 0;
  };
  out.add_column("AGE", std::ranges::any_of(run.strata().all, limits_to_fraction) ? Type::number() : Type::integer());
  out.add_column("AREA", Type::number());
  const auto fields =
      add_field_columns(run.model(), out, [](const ModelField& field) { return field.column.is_given(); });
  for_each_part(run, [&](const Stand& stand, const Stratum& stratum, double area) {
    const double age = stratum.initial_age(stand.age);
    out.add(stand.block).add(Datum(std::string_view(stratum.is_managed() ? "managed" : "unmanaged")));
    out.add(std::isnan(age) ? Datum() : Datum(age)).add(Datum(area));
    for (const std::size_t field : fields) out.add(stratum.fields[field]);
    out.end_row();
  });
}

void export_strata(ModelRun& run, ArrowRows& out) {
  const bool marks_retained = has_twins(run.strata().all);
  const auto fields = add_field_columns(run.model(), out, is_variable);
  if (marks_retained) out.add_column("retained", Type::integer());
  out.add_column("features", Type::string());
  out.add_column("treatments", Type::string());
  for (std::size_t i = 0; i < run.strata().all.size(); ++i) {
    const Stratum& stratum = run.strata().all[i];
    const StratumCurves curves = run.curves_of(i);
    for (const std::size_t field : fields) out.add(stratum.fields[field]);
    if (marks_retained) out.add(Datum(static_cast<double>(retention_number(stratum))));
    out.add(Datum(std::string_view(json_of(curves.features))));
    out.add(Datum(std::string_view(treatments_json(run.model(), stratum, curves)))).end_row();
  }
}

void export_curves(ModelRun& run, ArrowRows& out) {
  const bool marks_retained = has_twins(run.strata().all);
  const auto fields = add_field_columns(run.model(), out, is_variable);
  for (const char* name : {"TREATMENT", "LABEL"}) out.add_column(name, Type::string());
  for (const char* name : {"X", "Y"}) out.add_column(name, Type::number());
  if (marks_retained) out.add_column("RETAINED", Type::integer());
  for_each_curve(run, [&](const Stratum& stratum, std::string_view treatment, const LabelledCurve& curve) {
    for (const Point point : curve.points) {
      for (const std::size_t field : fields) out.add(stratum.fields[field]);
      out.add(Datum(treatment)).add(Datum(std::string_view(curve.label))).add(Datum(point.x)).add(Datum(point.y + 0.0));
      if (marks_retained) out.add(Datum(static_cast<double>(retention_number(stratum))));
      out.end_row();
    }
  });
}

}  // namespace

void export_listing(ModelRun& run, ModelListing listing, ArrowArrayStream& stream) {
  ArrowRows out;
  switch (listing) {
    case ModelListing::blocks: export_blocks(run, out); break;
    case ModelListing::strata: export_strata(run, out); break;
    case ModelListing::curves: export_curves(run, out); break;
  }
  out.finish(stream);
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
