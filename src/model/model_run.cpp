#include "model/model_run.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "core/value_text.h"
#include "model/loader.h"
#include "model/structure.h"
#include "model/value_checks.h"
#include "table/formats/arrow/arrow_source.h"

namespace pql {
namespace {

double age_of(const Fragment& fragment) {
  if (fragment.age.is_missing()) return NAN;
  return fragment.age.tag() == Tag::integer ? fragment.age.integer() : fragment.age.number();
}

std::shared_ptr<OpenTable> open_fragments(const ModelOptions& options) {
  ReadOptions reading = options.reading;
  reading.forgive_case = false;
  auto table =
      options.fragment_stream != nullptr
          ? std::make_shared<OpenTable>(open_arrow_stream(*options.fragment_stream, {}, options.fragments), reading)
          : std::make_shared<OpenTable>(options.fragments, reading);
  // The fields take their types from the columns, and the model is compiled only once.
  table->run([&] { table->settle_types(); });
  return table;
}

}  // namespace

ModelRun::ModelRun(const std::string& path, const ModelOptions& options, ModelNeeds needs, const ModelRun* sibling)
    : options_(options),
      needs_(needs),
      problems_(options.reading),
      files_(path, options.allowed_folders, problems_),
      runner_(model_, problems_, options.expressions),
      gatherer_(model_, runner_) {
  problems_.wants_advice = needs.advice;
  if (!has_fragments(options)) return;
  table_ = sibling != nullptr ? sibling->table_ : open_fragments(options);
  yes_no_columns_ = sibling != nullptr ? sibling->yes_no_columns_ : yes_no_columns(*table_);
  plan_ = std::make_unique<Plan>(*table_, Options(), yes_no_columns_);
}

void ModelRun::evaluate() {
  find_strata();
  examine_the_rest();
}

void ModelRun::find_strata() {
  load();
  if (!plan_) return StratumChecks(model_, {}, runner_, problems_, true).check_renewals();
  read_fragments();
  if (needs_.strata) start_examining();
}

std::size_t ModelRun::add_condition(const std::string& source) {
  const std::size_t column = plan_->compute_for_model({source, option("where"), {Type::boolean()}}, *scope_, "");
  const Program& program = *plan_->program(column);
  if (!program.unknown_functions.empty()) {
    const std::string& name = program.unknown_functions[0].what;
    Error error = Problem("unknown-function", "there is no function named " + name).with("name", name);
    set_origin(error, program.origin);
    throw located(std::move(error), source, program.unknown_functions[0].span);
  }
  if (program.has_unknowns) throw Problem("unknown-name", option("where") + " uses a field that cannot be evaluated");
  for (const Diagnostic& warning : program.warnings) table_->warn(warning);
  table_->rely_on(plan_->typed_columns());
  return column;
}

void ModelRun::visit_first(std::span<const std::string> conditions,
                           const std::function<void(const Fragment&, bool)>& visit) {
  std::vector<std::size_t> columns;
  for (const std::string& condition : conditions) columns.push_back(add_condition(condition));
  visit_first_fragment(model_, *plan_, columns, visit);
}

void ModelRun::read_document() {
  document_ = std::make_unique<const XmlDocument>(read_xml(files_, problems_));
  check_structure(*document_, problems_);
}

void ModelRun::load() {
  if (!document_) read_document();
  const std::unique_ptr<const XmlDocument> document = std::move(document_);
  model_.unread_file = document->first_unread;
  const XmlElement& root = document->root;
  Options options = options_.expressions;
  options.result_type.reset();
  const auto fragments = table_ ? std::make_shared<const LookupTable>(fragments_as_table(*table_, root)) : nullptr;
  options.tables["fragments"] = fragments;
  model_.table_traits[fragments.get()].yes_no_columns = yes_no_columns_;
  RuleCompiler compiler(model_, problems_, gatherer_, std::move(options), plan_.get());
  Loader(model_, files_, compiler, problems_).load(root);
  check_references(model_, compiler.references, true, problems_);
  scope_ = std::make_unique<const Scope>(compiler.scope());
  counts_.expressions = compiler.compiled;
  counts_.skipped_expressions = compiler.skipped;
  if (plan_) plan_->table().rely_on(plan_->typed_columns());
}

void ModelRun::check_fragment(const Fragment& fragment) {
  const auto refuse = [&](const Rule& rule, std::string_view what, Datum value, std::string hint) {
    if (problems_.has_error_at(rule.place)) return;
    problems_.error(rule.place, Problem("bad-fragment",
                                        fmt::format("{}, but is {}, at {}", what, literal_of(value),
                                                    describe_fragment(fragment.place)),
                                        std::move(hint))
                                    .see(plan_->source().locate(fragment.place), "the fragment")
                                    .with("value", text_of(value)));
  };
  const auto is_fraction = [](Datum value) {
    return value.tag() == Tag::number &&
           !(std::abs(value.number()) < 0x1p63 && value.number() == std::floor(value.number()));
  };
  if (is_fraction(fragment.age))
    refuse(model_.age.rule, "an age must be a whole number", fragment.age, "int() or round() makes one");
  if (is_fraction(fragment.block))
    refuse(model_.block.rule, "a block must be text or a whole number", fragment.block, "int() or string() makes one");
  if (!fragment.area.is_missing() && !(fragment.area.number() >= 0 && std::isfinite(fragment.area.number())))
    refuse(model_.area.rule, "an area must be 0 or more, and finite", fragment.area, "");
}

void ModelRun::add_fragment(const Fragment& fragment, FragmentTallies& tallies) {
  ++counts_.fragments;
  check_fragment(fragment);
  const auto lacks = [](const InputRule& input, Datum value) { return value.is_missing() && !input.rule.is_unusable; };
  if (lacks(model_.age, fragment.age) || lacks(model_.block, fragment.block) || lacks(model_.area, fragment.area))
    tallies.without_value.add(fragment.place);
  if (!model_.area.rule.is_unusable && !(fragment.area.number() > 0)) {
    if (!fragment.area.is_missing() && fragment.area.number() == 0) tallies.without_area.add(fragment.place);
    return;
  }
  const std::span<const Part> parts = strata_->add_fragment(fragment.fields, age_of(fragment), fragment.area.number());
  if (needs_.stands) stands_.add(fragment, age_of(fragment), parts);
}

void ModelRun::read_fragments() {
  FragmentTallies tallies;
  do {
    counts_.fragments = 0;
    tallies = {};
    stands_.all.clear();
    matcher_ = std::make_unique<Matcher>(model_, runner_);
    strata_ = std::make_unique<Strata>(model_, runner_, *matcher_, problems_, needs_.strata);
    // With the exclusion unknown, the fragments that it would leave out would raise false alarms.
    if (model_.exclude.rule.is_unusable) return runner_.note_skipped(model_.exclude.rule.place);
  } while (!for_each_fragment(model_, *plan_, problems_, [&](const Fragment& each) { add_fragment(each, tallies); }));
  strata_->end_fragments();
  warn_of_fragments(tallies);
}

void ModelRun::warn_of_fragments(const FragmentTallies& tallies) {
  const auto warn = [&](const Tally& tally, Place place, std::string_view code, std::string_view what,
                        std::string_view hint) {
    for_each_case(tally, problems_.folds(), [&](std::size_t i, std::uint64_t count) {
      const RowLocation row = tally.locations[i];
      problems_.warn(place, Problem(code,
                                    fmt::format("{} {}, {}at {}", what, counted(count, "fragment"),
                                                count > 1 ? "first " : "", describe_fragment(row)),
                                    hint)
                                .see(plan_->source().locate(row), "the fragment")
                                .with("rows", count));
    });
  };
  warn(tallies.without_value, model_.age.rule.place, "incomplete-fragment", "the block, age or area is missing in",
       "what Patchworks does with an empty cell is not known; fill these in, or leave them out with exclude");
  if (needs_.advice)
    warn(tallies.without_area, model_.area.rule.place, "zero-area", "an area of 0 drops",
         "if that is meant, leave them out with exclude");
}

StratumCurves ModelRun::curves_of(std::size_t stratum) {
  if (options_.reading.on_progress) options_.reading.on_progress(1);
  return gatherer_.gather(strata_->all[stratum], *matcher_, needs_.checks || model_.needs_values_for_strata,
                          strata_->last_age_without_succession());
}

void ModelRun::look_at_curves(const std::vector<LabelledCurve>& curves) {
  for (const LabelledCurve& curve : curves) {
    if (needs_.values && curve.points.empty()) runner_.note_skipped(curve.rule->place);
    if (first_added_ == nullptr) first_added_ = curve.added;
  }
}

void ModelRun::start_examining() {
  strata_->add_reachable();
  may_lack_strata_ = runner_.first_skipped || model_.unread_rules;
  checks_.emplace(model_, strata_->all, runner_, problems_, may_lack_strata_);
  is_examined_.resize(strata_->all.size());
}

StratumCurves ModelRun::examine(std::size_t stratum) {
  StratumCurves curves = curves_of(stratum);
  if (is_examined_[stratum]) return curves;
  is_examined_[stratum] = true;
  look_at_curves(curves.features);
  for (const std::vector<LabelledCurve>& products : curves.products) look_at_curves(products);
  const double last_age = model_.horizon ? strata_->last_age_without_succession() : INFINITY;
  if (needs_.checks && checks_) checks_->look_at(strata_->all[stratum], curves, last_age);
  return curves;
}

void ModelRun::examine_the_rest() {
  for (std::size_t i = 0; i < is_examined_.size(); ++i) {
    if (!is_examined_[i]) examine(i);
  }
  if (!needs_.checks || !checks_) return;
  checks_->check_renewals();
  // Without the fragments' areas and ages, it is not known which strata there are.
  const bool lacks_input = model_.area.rule.is_unusable || problems_.has_error_at(model_.age.rule.place);
  if (!may_lack_strata_ && !lacks_input) checks_->warn_of_gaps(*matcher_);
}

void ModelRun::require_complete() {
  if (problems_.has_errors()) throw Abandoned{};
  for (const ModelField& field : model_.fields) {
    if (field.column.is_unusable) runner_.note_skipped(field.column.place);
  }
  for (const InputRule* input : {&model_.block, &model_.age, &model_.area}) {
    if (input->rule.is_unusable && needs_.stands) runner_.note_skipped(input->rule.place);
  }
  if (model_.unread_rules) runner_.note_skipped(*model_.unread_rules);
  if (model_.nameless_field) runner_.note_skipped(*model_.nameless_field);
  // It most often holds only curves, which the other commands can do without.
  if (model_.unread_file && needs_.values) runner_.note_skipped(*model_.unread_file);
  if (runner_.first_skipped) {
    problems_.abandon(
        *runner_.first_skipped,
        Problem("cannot-evaluate",
                "this is needed, but rests on a function that pql does not know or on a file that is absent"));
  }
}

bool ModelRun::reads(const std::string& path) const {
  return os::is_same_file(path, options_.fragments) || files_.has_resolved(path);
}

ModelReport ModelRun::report() const {
  ModelReport report = counts_;
  report.problems = problems_.finish();
  report.selects = model_.selects.size();
  report.curves = model_.curves.size();
  report.strata = strata_ ? strata_->all.size() : 0;
  return report;
}

}  // namespace pql
