// The listings as Arrow streams, with each field in its own type.
#include <cmath>

#include "model/listed_rows.h"
#include "model/listings.h"
#include "table/formats/arrow/arrow_rows.h"

namespace pql {
namespace {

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
    out.add(Datum(std::string_view(labels_json(curves.features))));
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

}  // namespace pql
