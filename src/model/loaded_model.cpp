#include "model/loaded_model.h"

#include "functions/regex.h"
#include "model/checks/value_checks.h"
#include "model/load/loader.h"
#include "query/queries.h"

namespace pql {
namespace {

bool may_use_rows(const XmlElement& element, const Regex& mention, Context& context) {
  bool uses = false;
  for (const auto& [name, value, is_default] : element.attributes) {
    if (value.find("fragments") == std::string::npos || name == "description" || element.name == "output") continue;
    mention.for_each_match(context, value, [&](const Match& match) { uses |= match.group(1).empty(); });
  }
  return uses || std::ranges::any_of(element.children,
                                     [&](const XmlElement& child) { return may_use_rows(child, mention, context); });
}

/// A name that is computed for each stratum cannot ask for the rows in time, so any mention of the table loads them.
bool mentions_rows_of_fragments(const XmlElement& root) {
  Context context{Options()};
  return may_use_rows(root, Regex(R"(((?i)tablelist\s*\(\s*'fragments'\s*\))|fragments)"), context);
}

LookupTable names_of(const OpenTable& table) {
  LookupTable names;
  for (std::size_t i = 0; i < table.source().attribute_count(); ++i)
    names.schema.push_back({table.source().columns[i].name, table.types().decoding(i).type});
  return names;
}

std::string_view name_of(Unknown why) {
  return why == Unknown::function    ? "function"
         : why == Unknown::file      ? "file"
         : why == Unknown::not_given ? "not given"
                                     : "fragments";
}

}  // namespace

std::shared_ptr<FragmentTable> open_fragments(const ModelOptions& options) {
  if (options.fragments.empty() && options.fragment_stream == nullptr) return nullptr;
  return std::make_shared<FragmentTable>(options.fragments, options.fragment_stream, options.reading);
}

LoadedModel::LoadedModel(std::unique_ptr<Document> document, std::shared_ptr<FragmentTable> fragments,
                         const ModelOptions& options, bool keeps_stands)
    : options_(options.reading), document_(std::move(document)), fragments_(std::move(fragments)) {
  Problems& problems = document_->problems;
  const auto load = [&](OpenTable* table) {
    compile(options.expressions, table, table != nullptr && mentions_rows_of_fragments(document_->xml.root));
    document_->xml = {};
    if (table == nullptr) return;
    inventory_ = read_inventory(*model_, *plan_, keeps_stands, problems);
    if (fragments_->is_frame) warn_of_frame_columns(*model_, *plan_, inventory_, problems);
  };
  if (fragments_) fragment_warnings_ = fragments_->warnings;
  problems.attempt([&] {
    fragments_ ? fragments_->use(options_, fragment_warnings_, [&](OpenTable& table) { load(&table); }) : load(nullptr);
  });
}

void LoadedModel::compile(const Options& expressions, OpenTable* table, bool loads_rows) {
  Problems& problems = document_->problems;
  const Problems before = problems;
  model_ = std::make_unique<CompiledModel>();
  if (const std::optional<SourceLocation> place = document_->xml.first_unread)
    model_->unread_file = {*place, Unknown::file};
  Options options = expressions;
  options.result_type.reset();
  std::shared_ptr<const LookupTable>& rows = options.tables["fragments"] = nullptr;
  if (table != nullptr) {
    rows = std::make_shared<const LookupTable>(loads_rows ? load_table(*table) : names_of(*table));
    model_->table_traits[rows.get()] = {.yes_no_columns = fragments_->yes_no_columns, .has_only_names = !loads_rows};
    plan_ = std::make_unique<Plan>(*table, Options(), fragments_->yes_no_columns);
  }
  const Heartbeat heartbeat(options_, 0);
  RuleCompiler compiler(*model_, problems, std::move(options), plan_.get(), heartbeat);
  try {
    Loader(*model_, document_->files, compiler, problems).load(document_->xml.root);
  } catch (const FragmentRowsNeeded&) {
    problems = before;
    return compile(expressions, table, true);
  }
  check_references(*model_, compiler.references, problems);
  find_doubled_attributes(*model_);
  model_->scope = std::make_shared<const Scope>(compiler.scope());
  model_->expressions = compiler.compiled;
  model_->skipped_expressions = compiler.skipped;
}

const Strata& LoadedModel::strata(const ModelNeeds& needs) const {
  const Strata::Reach reach = needs.depth ? Strata::Reach::all : Strata::Reach::initial;
  return (needs.depth ? strata_ : initial_strata_).get([&] {
    return std::make_unique<Strata>(*model_, inventory_, document_->problems, reach, heartbeat());
  });
}

const Examination& LoadedModel::examination(Examiner::Depth depth) const {
  return (depth == Examiner::Depth::values ? of_values_ : of_labels_).get([&] {
    return std::make_unique<Examination>(Examiner(strata(), depth, heartbeat()).finish());
  });
}

const Problems& LoadedModel::problems(const ModelNeeds& needs) const {
  return needs.depth ? examination(*needs.depth).problems : strata(needs).problems;
}

void LoadedModel::require_complete(Problems& problems, const ModelNeeds& needs) const {
  if (problems.has_errors()) throw Abandoned{};
  const auto need = [&](const Rule& rule) {
    if (rule.unknown) problems.note_needed({rule.place, *rule.unknown});
  };
  for (const ModelField& field : model_->fields) need(field.column);
  for (const InputRule* input : {&model_->block, &model_->age, &model_->area}) {
    if (needs.stands) need(input->rule);
  }
  // An absent file most often holds only curves, which the other questions can do without.
  for (const std::optional<Gap>& gap : {model_->unread_rules, model_->nameless_field,
                                        needs.depth == Examiner::Depth::values ? model_->unread_file : std::nullopt}) {
    if (gap) problems.note_needed(*gap);
  }
  if (const std::optional<Gap> gap = problems.first_needed) {
    problems.abandon(
        gap->place,
        Problem("cannot-evaluate",
                "this is needed, but rests on a function that pql does not know or on a file that is absent")
            .with("reason", name_of(gap->why)));
  }
}

ModelReport LoadedModel::report(Problems problems, const ModelNeeds& needs) const {
  return {.problems = std::move(problems).finish(),
          .expressions = model_->expressions,
          .skipped_expressions = model_->skipped_expressions,
          .selects = model_->selects.size(),
          .curves = model_->curves.size(),
          .fragments = inventory_.fragments,
          .strata = strata(needs).all.size()};
}

void LoadedModel::require_fragments() const {
  if (!fragments_) throw Error(ErrorKind::usage, "the fragments are needed");
}

const FragmentTable& LoadedModel::fragments() const {
  require_fragments();
  return *fragments_;
}

bool LoadedModel::reads(const std::string& path) const {
  return (fragments_ && os::is_same_file(path, fragments_->real_path)) || document_->files.has_resolved(path);
}

void LoadedModel::visit_first(std::span<const std::string> conditions,
                              const std::function<void(const Fragment&, bool)>& visit) const {
  std::vector<Diagnostic> heard = fragment_warnings_;
  fragments_->use(options_, heard,
                  [&](OpenTable& /*table*/) { visit_first_fragment(*model_, *plan_, conditions, visit); });
}

}  // namespace pql
