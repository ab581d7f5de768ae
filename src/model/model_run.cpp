#include "model/model_run.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "model/loader.h"
#include "model/structure.h"
#include "model/value_checks.h"
#include "model/xml_reader.h"

namespace pql {
namespace {

bool has_area(const Fragment& fragment, const Model& model) {
  return model.area.rule.is_unusable || fragment.area.number() > 0;
}

}  // namespace

ModelRun::ModelRun(const std::string& path, const ModelOptions& options)
    : options_(options),
      files_(path, options.allowed_folders, problems_),
      runner_(model_, problems_, options.expressions),
      gatherer_(model_, runner_) {
  if (options.fragments.empty()) return;
  ReadOptions reading = options.reading;
  reading.forgive_case = false;
  OpenTable& table = table_.emplace(options.fragments, reading);
  // The fields take their types from the columns, and the model is compiled only once.
  table.run([&] { table.require_sound_rows(); });
  plan_.emplace(table, Options());
}

void ModelRun::load() {
  const XmlElement root = read_xml(files_, problems_);
  check_structure(root, problems_);
  Options options = options_.expressions;
  options.result_type.reset();
  options.tables["fragments"] =
      table_ ? std::make_shared<const LookupTable>(fragments_as_table(*table_, root)) : nullptr;
  RuleCompiler compiler(model_, problems_, gatherer_, std::move(options), plan_ ? &*plan_ : nullptr);
  Loader(model_, files_, compiler, problems_).load(root);
  check_references(model_, compiler.references, true, problems_);
  counts_.expressions = compiler.compiled;
  counts_.skipped_expressions = compiler.skipped;
  if (plan_) plan_->table().rely_on(plan_->typed_columns());
}

void ModelRun::check_fragment(const Fragment& fragment, Tally& without_value) {
  const auto refuse = [&](const Rule& rule, std::string_view what, Datum value, std::string hint) {
    if (problems_.has_error_at(rule.place)) return;
    problems_.error(rule.place, ErrorKind::evaluation,
                    fmt::format("{}, but is {}, at {}", what, literal_of(value),
                                plan_->table().source().describe_place(fragment.place)),
                    std::move(hint));
  };
  const auto is_fraction = [](Datum value) {
    return value.tag() == Tag::number &&
           !(std::abs(value.number()) < 0x1p63 && value.number() == std::floor(value.number()));
  };
  if (is_fraction(fragment.age))
    refuse(model_.age.rule, "an age must be a whole number", fragment.age, "int() or round() makes one");
  if (is_fraction(fragment.block))
    refuse(model_.block.rule, "a block must be text or a whole number", fragment.block, "int() or string() makes one");
  if (!fragment.area.is_missing() && !(fragment.area.number() >= 0))
    refuse(model_.area.rule, "an area must be 0 or more", fragment.area, "");
  const auto lacks = [](const InputRule& input, Datum value) { return value.is_missing() && !input.rule.is_unusable; };
  if (lacks(model_.age, fragment.age) || lacks(model_.block, fragment.block) || lacks(model_.area, fragment.area))
    without_value.add(fragment.place);
}

void ModelRun::read_fragments(bool wants_treatments) {
  Tally without_value;
  const auto visit = [&](const Fragment& fragment) {
    ++counts_.fragments;
    check_fragment(fragment, without_value);
    if (!has_area(fragment, model_)) return;
    for (const Part part : strata_->parts_of(fragment.fields))
      strata_->all[part.stratum].area += part.share * fragment.area.number();
  };
  do {
    counts_.fragments = 0;
    without_value = {};
    matcher_ = std::make_unique<Matcher>(model_, runner_);
    strata_ = std::make_unique<Strata>(model_, runner_, *matcher_, problems_);
    strata_->wants_treatments = wants_treatments;
    // With the exclusion unknown, the fragments that it would leave out would raise false alarms.
    if (model_.exclude.rule.is_unusable) return runner_.note_skipped(model_.exclude.rule.place);
  } while (!for_each_fragment(model_, *plan_, problems_, visit));
  if (without_value.count == 0) return;
  problems_.warn(
      model_.age.rule.place,
      fmt::format("the block, age or area is missing in {}, first at {}", counted(without_value.count, "fragment"),
                  plan_->table().source().describe_place(without_value.first_place)),
      "what Patchworks does with an empty cell is not known; leave these out with exclude");
}

void ModelRun::explore(bool with_values) {
  strata_->add_reachable();
  may_lack_strata_ = runner_.first_skipped || model_.unread_rules;
  for (Stratum& stratum : strata_->all) gatherer_.gather(stratum, *matcher_, with_values);
}

void ModelRun::warn_of_gaps() {
  if (may_lack_strata_) return;
  for (std::size_t i = 0; i < model_.selects.size(); ++i) {
    const Rule& statement = model_.selects[i].statement;
    if (matcher_->was_reached(i) || !statement.program || statement.is_unusable) continue;
    problems_.warn(statement.place,
                   fmt::format("no stratum reaches the select \"{}\"", abbreviated(statement.program->source, 160)), "",
                   "unreached");
  }
  const auto warn_of = [&](std::string_view lacking, auto lacks) {
    const auto count = static_cast<std::size_t>(std::ranges::count_if(strata(), lacks));
    if (count == 0) return;
    double area = 0;
    for (const Stratum& stratum : strata()) area += lacks(stratum) ? stratum.area : 0;
    const std::string first = runner_.describe(std::ranges::find_if(strata(), lacks)->fields);
    problems_.warn(model_.place,
                   count == 1 ? fmt::format("a stratum with an area of {:.10g} has no {}: {}", area, lacking, first)
                              : fmt::format("{} strata with an area of {:.10g} have no {}; the first is {}", count,
                                            area, lacking, first),
                   fmt::format("add a select with a <{}> that matches", lacking));
  };
  warn_of("track", [](const Stratum& stratum) { return !stratum.has_track; });
  warn_of("succession", [](const Stratum& stratum) { return stratum.successions.empty(); });
}

void ModelRun::require_complete(bool for_blocks) {
  if (problems_.has_errors()) throw Abandoned{};
  for (const ModelField& field : model_.fields) {
    if (field.column.is_unusable) runner_.note_skipped(field.column.place);
  }
  for (const InputRule* input : {&model_.block, &model_.age, &model_.area}) {
    if (input->rule.is_unusable && for_blocks) runner_.note_skipped(input->rule.place);
  }
  if (model_.unread_rules) runner_.note_skipped(*model_.unread_rules);
  if (runner_.first_skipped) {
    problems_.abandon(*runner_.first_skipped, ErrorKind::evaluation,
                      "this is needed, but rests on a function that pql does not know or on a file that is absent");
  }
}

void ModelRun::for_each_part(const std::function<void(const Fragment&, const Stratum&, double)>& visit) {
  for_each_fragment(model_, *plan_, problems_, [&](const Fragment& fragment) {
    if (!has_area(fragment, model_)) return;
    for (const Part part : strata_->parts_of(fragment.fields))
      visit(fragment, strata_->all[part.stratum], part.share * fragment.area.number());
  });
}

ModelReport ModelRun::report() const {
  ModelReport report = counts_;
  report.problems = problems_.finish();
  report.selects = model_.selects.size();
  report.curves = model_.curves.size();
  report.strata = strata_ ? strata().size() : 0;
  return report;
}

}  // namespace pql
