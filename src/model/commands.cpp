#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "model/model_run.h"
#include "table/csv/csv_writer.h"

namespace pql {
namespace {

using Write = std::function<void(std::string_view)>;

template <class Stages>
ModelReport run_model(const std::string& path, const ModelOptions& options, Stages stages) {
  ModelRun run(path, options);
  try {
    run.load();
    stages(run);
  } catch (const Abandoned&) {
    // The report says why.
  }
  return run.report();
}

void require_fragments(const ModelOptions& options) {
  if (options.fragments.empty()) throw Error(ErrorKind::usage, "the fragments are needed");
}

/// Without a point when it is whole.
std::string plain_text(Datum value) {
  if (value.tag() != Tag::number) return text_of(value);
  return value.number() == std::floor(value.number()) ? fmt::format("{:.0f}", value.number() + 0.0)
                                                      : cell_number(value.number());
}

void write_blocks(ModelRun& run, const Write& write) {
  Bytes out;
  const auto add_fields = [&](auto text_of_field) {
    for (std::size_t i = 0; i < run.model().fields.size(); ++i) {
      if (!run.model().fields[i].column.is_given()) continue;
      out.push_back(',');
      append_csv_field(out, text_of_field(i));
    }
    out.push_back('\n');
  };
  out.append("BLOCK,TYPE,AGE,AREA");
  add_fields([&](std::size_t i) { return run.model().fields[i].name; });
  run.for_each_part([&](const Fragment& fragment, const Stratum& stratum, double area) {
    append_csv_field(out, plain_text(fragment.block));
    out.append(fmt::format(",{},{},{}", stratum.is_managed() ? "managed" : "unmanaged", plain_text(fragment.age),
                           cell_number(area)));
    add_fields([&](std::size_t i) { return text_of(stratum.fields[i]); });
    if (out.size() < 1 << 16) return;
    write(out.view());
    out.clear();
  });
  write(out.view());
}

std::string json_of(const std::vector<std::string>& labels) {
  std::vector<std::string> strings(labels.size());
  std::ranges::transform(labels, strings.begin(), json_string);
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

std::string json_of(const Model& model, const Stratum& stratum) {
  const auto age = [](double value) { return std::isfinite(value) ? plain_text(Datum(value)) : "null"; };
  std::vector<std::string> treatments;
  treatments.reserve(stratum.treatments.size());
  for (const StratumTreatment& treatment : stratum.treatments) {
    treatments.push_back(fmt::format(R"({{"label": {}, "minage": {}, "maxage": {}, "products": {}, "next": {}}})",
                                     json_string(treatment.label), age(treatment.least_age),
                                     age(treatment.greatest_age), json_of(treatment.products),
                                     json_of(model, treatment.next.value_or(FieldValues()))));
  }
  return fmt::format("{{\"fields\": {}, \"features\": {}, \"treatments\": [{}]}}\n", json_of(model, stratum.fields),
                     json_of(stratum.features), joined(treatments, ", "));
}

}  // namespace

std::size_t ModelReport::errors() const {
  return static_cast<std::size_t>(std::ranges::count(problems, Severity::error, &ModelProblem::severity));
}

ModelReport check_model(const std::string& path, const ModelOptions& options) {
  return run_model(path, options, [&](ModelRun& run) {
    if (options.fragments.empty()) return;
    run.read_fragments(true);
    run.explore(true);
    run.warn_of_gaps();
  });
}

ModelReport write_model_blocks(const std::string& path, const ModelOptions& options, const Write& write) {
  require_fragments(options);
  return run_model(path, options, [&](ModelRun& run) {
    run.read_fragments(false);
    run.require_complete(true);
    write_blocks(run, write);
  });
}

ModelReport write_model_strata(const std::string& path, const ModelOptions& options, const Write& write) {
  require_fragments(options);
  return run_model(path, options, [&](ModelRun& run) {
    run.read_fragments(true);
    run.explore(false);
    run.require_complete(false);
    for (const Stratum& stratum : run.strata()) write(json_of(run.model(), stratum));
  });
}

}  // namespace pql
