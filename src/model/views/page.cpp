// Writes the report: the page from the folder page/, with the model's data in the place that it marks.
#include <fmt/format.h>

#include <cmath>

#include "core/json.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "model/csv_lines.h"
#include "model/views/page_pool.h"
#include "model/views/views.h"
#include "model/views/words.h"
#include "table/io/paths.h"

namespace pql {
namespace {

constexpr std::string_view page_source =
#include "report_page.inc"
    ;
constexpr std::string_view data_mark = "<!-- data -->";

std::string json_number(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.10g}", *value) : "null";
}
std::string json_index(std::optional<std::size_t> index) { return index ? std::to_string(*index) : "null"; }
/// Without blanks, since the page holds very many.
std::string packed_array(const std::vector<std::string>& items) { return "[" + joined(items, ",") + "]"; }

std::string problems_json(const ModelReport& report, const std::vector<Diagnostic>& of_fragments) {
  std::vector<std::string> problems;
  const auto add = [&](const Diagnostic& problem, const std::string& place) {
    const std::string text = problem.render();
    problems.push_back(json_object({{"severity", json_string(name_of(problem.severity))},
                                    {"place", json_string(place)},
                                    {"message", json_string(printable(problem.message) + " [" + problem.code + "]")},
                                    {"more", json_string(text.substr(text.find('\n') + 1))}}));
  };
  for (const ModelProblem& problem : report.problems)
    add(problem,
        fmt::format("{}:{}:{}", printable(file_name_of(problem.file)), problem.file_line, problem.file_column));
  for (const Diagnostic& problem : of_fragments) add(problem, "");
  return packed_array(problems);
}

class PageData {
 public:
  PageData(ModelRun& run, const TextSink& write) : run_(run), pool_(write) {}

  /// As far as the model's errors allow.
  void evaluate() {
    try {
      run_.find_strata();
      details_.resize(run_.strata().all.size());
      for (std::size_t i = 0; i < details_.size(); ++i) details_[i] = pool_.add_once(details_json(i));
      run_.examine_the_rest();
    } catch (const Abandoned&) {
      // The page shows why.
    }
    pool_.finish();
  }

  /// `[[age, managed area, unmanaged area], ...]`, with null for a missing age.
  std::string ages_json() {
    if (details_.empty()) return "[]";
    std::map<std::optional<double>, std::array<double, 2>> areas;
    run_.stands().average_close_ages(run_.model().age_tolerance);
    for (const Stand& stand : run_.stands().all) {
      for (const Part part : stand.parts) {
        const Stratum& stratum = run_.strata().all[part.stratum];
        const double age = stratum.initial_age(stand.age);
        areas[std::isnan(age) ? std::nullopt : std::optional(age)][stratum.is_managed() ? 0 : 1] +=
            part.share * stand.area;
      }
    }
    std::vector<std::string> rows;
    rows.reserve(areas.size());
    for (const auto& [age, area] : areas)
      rows.push_back(packed_array({json_number(age), json_number(area[0]), json_number(area[1])}));
    return packed_array(rows);
  }

  /// The members `fields`, and `strata` as `[values, area, is managed, is retained, treatments, line of its details]`.
  std::string strata_json() {
    const std::vector<ModelField>& fields = run_.model().fields;
    std::vector<std::string> names;
    for (const ModelField& field : fields) {
      if (!field.is_constant && !details_.empty()) names.push_back(json_string(field.name));
    }
    std::vector<std::string> strata;
    for (std::size_t i = 0; i < details_.size(); ++i) {
      const Stratum& stratum = run_.strata().all[i];
      std::vector<std::string> values;
      for (std::size_t field = 0; field < fields.size(); ++field) {
        if (!fields[field].is_constant)
          values.push_back(json_string(fields[field].has_value ? plain_text(stratum.fields[field]) : "?"));
      }
      std::vector<std::string> treatments;
      for (const StratumTreatment& treatment : stratum.treatments) treatments.push_back(json_string(treatment.label));
      strata.push_back(
          packed_array({packed_array(values), json_number(stratum.area), stratum.is_managed() ? "1" : "0",
                        stratum.retention != nullptr ? "1" : "0", packed_array(treatments), json_index(details_[i])}));
    }
    return fmt::format(R"("fields":{},"strata":{})", packed_array(names), packed_array(strata));
  }

 private:
  std::string details_json(std::size_t index) {
    const StratumCurves curves = run_.examine(index);
    const Stratum& stratum = run_.strata().all[index];
    std::vector<std::string> treatments;
    for (std::size_t i = 0; i < stratum.treatments.size(); ++i) {
      const StratumTreatment& treatment = stratum.treatments[i];
      std::vector<std::string> ranges;
      for (const auto& [first, last] : treatment.ages.value_or(AgeRanges()))
        ranges.push_back(packed_array({json_number(first), json_number(std::min(last, 1e9))}));
      const std::string words = fmt::format(
          "Possible {}. It {}{}.", ages_text(treatment.ages), age_after(treatment),
          treatment.retain.value_or(0) != 0 ? ", and retains " + rounded(treatment.retain.value_or(0)) : "");
      treatments.push_back(fmt::format(R"({{"ages":{},"words":{},"next":{},"products":{}}})", packed_array(ranges),
                                       pool_.add_once(json_string(words)), json_index(treatment.next_stratum),
                                       pool_.add_labels(curves.products[i])));
    }
    const std::optional<StratumSuccession>& succession = stratum.succession;
    return fmt::format(R"({{"features":{},"treatments":{},"succession":{}}})", pool_.add_labels(curves.features),
                       packed_array(treatments),
                       succession
                           ? fmt::format(R"({{"breakup":{},"renew":{},"next":{}}})", json_number(succession->breakup),
                                         json_number(succession->renew), json_index(succession->next_stratum))
                           : "null");
  }

  ModelRun& run_;
  PagePool pool_;
  /// Nothing for a stratum that was not reached before the model was abandoned.
  std::vector<std::optional<std::size_t>> details_;
};

}  // namespace

void write_page(ModelRun& run, const std::string& model_path, const ModelOptions& options,
                const std::vector<Diagnostic>& fragment_warnings, const std::string& page_path) {
  os::Replacement page(page_path);
  const TextSink write = [&](std::string_view text) { page.file().write(text); };
  const std::size_t mark = page_source.find(data_mark);
  write(page_source.substr(0, mark));
  PageData data(run, write);
  data.evaluate();
  if (run.reads(page_path))
    throw Error(ErrorKind::usage, "the model reads " + page_path, "give the report another name, such as report.html");
  if (run.withholds_views()) return;
  const Model& model = run.model();
  const ModelReport report = run.report();
  write(R"(<script type="application/json" id="model">)");
  write(safe_in_html(fmt::format(
      R"({{"file":{},"fragmentsFile":{},"description":{},"horizon":{},"year":{},"fragments":{},"hasSkipped":{},"problems":{},"ages":{},{}}})",
      json_string(printable(file_name_of(model_path))), json_string(printable(file_name_of(options.fragments))),
      json_string(model.description), json_number(model.horizon), json_number(model.year), report.fragments,
      run.runner().first_skipped || model.unread_rules || model.unread_file, problems_json(report, fragment_warnings),
      data.ages_json(), data.strata_json())));
  write("</script>");
  write(page_source.substr(mark + data_mark.size()));
  os::Replacement::commit(std::array{&page});
}

}  // namespace pql
