#include "model/fragments.h"

#include "functions/regex.h"
#include "model/text_table.h"
#include "query/exec/stage.h"
#include "query/queries.h"

namespace pql {
namespace {

/// Thrown through the pass, in the turn of the first row that fails.
struct FailedRule {
  Rule* rule;
  /// Nothing when its value merely cannot be known.
  std::optional<Error> error;
};

class FragmentWorker : public StageWorker {
 public:
  FragmentWorker(Model& model, const Source& source, const std::function<void(const Fragment&)>& visit)
      : model_(model), source_(source), visit_(visit), fields_(model.fields.size()), values_(model.fields.size()) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    frame_ = &frame;
    const Vector excluded = evaluate(model_.exclude.rule, model_.exclude.plan_column);
    for (std::size_t i = 0; i < frame.rows().size(); ++i) frame.rows()[i] &= ~excluded.trues(i);
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      ModelField& field = model_.fields[i];
      fields_[i] = field.column.is_given() || field.is_constant ? evaluate(field.column, field.plan_column)
                                                                : Vector::of(Datum(std::string_view()));
    }
    block_ = evaluate(model_.block.rule, model_.block.plan_column);
    age_ = evaluate(model_.age.rule, model_.age.plan_column);
    area_ = evaluate(model_.area.rule, model_.area.plan_column);
  }

  bool commit(Frame& frame, const OrderTicket& ticket) override {
    ticket.wait();
    for_each_row(frame.rows(), [&](std::size_t row) {
      for (std::size_t i = 0; i < fields_.size(); ++i) values_[i] = fields_[i].at(row);
      visit_({values_, block_.at(row), age_.at(row), area_.at(row), frame.location(row)});
    });
    return true;
  }

 private:
  Vector evaluate(Rule& rule, std::size_t column) {
    try {
      return rule.program && !rule.is_unusable ? frame_->values(column) : Vector::of(Datum());
    } catch (Error& error) {
      if (frame_->count() > 1) throw;
      error.message += ", at " + source_.describe_row(frame_->location(0));
      error.related.push_back({source_.locate(frame_->location(0)), "the fragment"});
      throw FailedRule{&rule, std::move(error)};
    } catch (const Unavailable&) {
      throw FailedRule{&rule, {}};
    }
  }

  Model& model_;
  const Source& source_;
  const std::function<void(const Fragment&)>& visit_;
  Frame* frame_ = nullptr;
  std::vector<Vector> fields_;
  FieldValues values_;
  Vector block_;
  Vector age_;
  Vector area_;
};

/// Ends the pass at the first row that meets the conditions.
class FirstFragmentWorker final : public FragmentWorker {
 public:
  FirstFragmentWorker(Model& model, const Source& source, std::span<const std::size_t> conditions,
                      const std::function<void(const Fragment&)>& visit,
                      const std::function<void(std::int64_t)>& visit_excluded)
      : FragmentWorker(model, source, visit), conditions_(conditions), visit_excluded_(visit_excluded) {}

  void process(Frame& frame, const OrderTicket& ticket) override {
    const std::span<Word> rows = frame.rows();
    for (const std::size_t condition : conditions_) {
      const Vector passes = frame.values(condition);
      for (std::size_t i = 0; i < rows.size(); ++i) rows[i] &= passes.trues(i);
    }
    first_.reset();
    if (is_empty(rows)) return;
    first_ = frame.list_rows().front();
    std::ranges::fill(rows, 0);
    set_bit(rows.data(), *first_, true);
    FragmentWorker::process(frame, ticket);
  }

  bool commit(Frame& frame, const OrderTicket& ticket) override {
    if (!first_) return true;
    FragmentWorker::commit(frame, ticket);
    if (is_empty(frame.rows())) visit_excluded_(frame.location(*first_));
    return false;
  }

 private:
  std::span<const std::size_t> conditions_;
  const std::function<void(std::int64_t)>& visit_excluded_;
  std::optional<std::size_t> first_;
};

class FragmentStage final : public Stage {
 public:
  explicit FragmentStage(std::function<std::unique_ptr<StageWorker>()> make) : make_(std::move(make)) {}

  std::unique_ptr<StageWorker> make_worker() override { return make_(); }
  void run(const Plan& plan) {
    run_stages(plan, std::array<Stage*, 1>{this});
    plan.table().report_later_warnings();
  }

 private:
  std::function<std::unique_ptr<StageWorker>()> make_;
};

/// What reads a field that cannot be evaluated cannot be either.
void spread_failure(Model& model) {
  const auto spread_to = [&](Rule& rule) {
    for (const ModelField& field : model.fields) {
      const bool is_computed = field.column.program != nullptr;
      if (rule.program && is_computed && field.column.is_unusable &&
          std::ranges::count(rule.program->columns, field.plan_column) > 0)
        rule.is_unusable = true;
    }
  };
  for (ModelField& field : model.fields) {
    spread_to(field.column);
    field.has_value &= !field.column.is_unusable;
  }
  for (InputRule* input : {&model.block, &model.age, &model.area, &model.exclude}) spread_to(input->rule);
}

bool may_use_rows(const XmlElement& element, const Regex& mention, Context& context) {
  bool uses = false;
  for (const auto& [name, value, is_default] : element.attributes) {
    if (value.find("fragments") == std::string::npos || name == "description" || element.name == "output") continue;
    mention.for_each_match(context, value, [&](const Match& match) { uses |= match.group(1).empty(); });
  }
  return uses || std::ranges::any_of(element.children,
                                     [&](const XmlElement& child) { return may_use_rows(child, mention, context); });
}

}  // namespace

bool for_each_fragment(Model& model, const Plan& plan, Problems& problems,
                       const std::function<void(const Fragment&)>& visit) {
  spread_failure(model);
  try {
    FragmentStage([&] { return std::make_unique<FragmentWorker>(model, plan.source(), visit); }).run(plan);
    return true;
  } catch (const FailedRule& failed) {
    if (failed.error) problems.error(failed.rule->place, *failed.error);
    failed.rule->is_unusable = true;
    return false;
  }
}

void visit_first_fragment(Model& model, const Plan& plan, std::span<const std::size_t> conditions,
                          const std::function<void(const Fragment&, bool is_excluded)>& visit) {
  const std::function visit_kept = [&](const Fragment& fragment) { visit(fragment, false); };
  const std::function visit_excluded = [&](std::int64_t place) { visit({FieldValues(), {}, {}, {}, place}, true); };
  try {
    FragmentStage([&] {
      return std::make_unique<FirstFragmentWorker>(model, plan.source(), conditions, visit_kept, visit_excluded);
    }).run(plan);
  } catch (const FailedRule& failed) {
    throw failed.error.value_or(Error(ErrorKind::evaluation, "the fragment's fields cannot be worked out"));
  } catch (const Unavailable&) {
    throw Problem("cannot-evaluate", option("where") + " rests on something that pql does not know");
  }
}

std::set<std::size_t> yes_no_columns(OpenTable& table) {
  std::set<std::size_t> found;
  for (std::size_t i = 0; i < table.source().attribute_count(); ++i) {
    const bool is_untyped = table.source().columns[i].stored.kind == Stored::Kind::untyped;
    if (is_untyped && !table.types().is_forced(i) && !table.types().decoding(i).boolean_hint.empty()) found.insert(i);
  }
  if (found.empty()) return found;
  const std::vector<std::size_t> candidates(found.begin(), found.end());
  const auto look_at = [&](BlockReader& block, const OrderTicket& ticket) {
    std::vector<std::size_t> others;
    Arena arena;
    for (const std::size_t column : candidates) {
      const Vector cells = block.cells(column, {0, block.rows}, arena);
      bool fits = cells.layout == Vector::Layout::spans;
      for (std::size_t row = 0; row < block.rows && fits; ++row)
        fits = !cells.has_value(row) || cells.spans[row].empty() || is_yes_or_no(cells.spans[row]);
      if (!fits) others.push_back(column);
    }
    ticket.wait();
    for (const std::size_t column : others) found.erase(column);
    return !found.empty();
  };
  table.pass(candidates, [&]() -> Worker { return {look_at}; });
  return found;
}

LookupTable fragments_as_table(OpenTable& table, const XmlElement& root) {
  Context context{Options()};
  if (may_use_rows(root, Regex(R"(((?i)tablelist\s*\(\s*'fragments'\s*\))|fragments)"), context))
    return load_table(table);
  LookupTable names;
  const Source& source = table.source();
  for (std::size_t i = 0; i < source.attribute_count(); ++i)
    names.schema.push_back({source.columns[i].name, table.types().decoding(i).type});
  return names;
}

}  // namespace pql
