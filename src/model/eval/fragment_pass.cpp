#include "model/eval/fragment_pass.h"

#include "query/exec/stage.h"

namespace pql {
namespace {

class FragmentWorker : public StageWorker {
 public:
  FragmentWorker(const CompiledModel& model, const Source& source, const FragmentVisitor& visit)
      : model_(model), source_(source), visit_(visit), fields_(model.fields.size()), values_(model.fields.size()) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    frame_ = &frame;
    const Vector excluded = evaluate(model_.exclude.rule, model_.exclude.plan_column);
    for (std::size_t i = 0; i < frame.rows().size(); ++i) frame.rows()[i] &= ~excluded.trues(i);
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const ModelField& field = model_.fields[i];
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
      visit_.fragment({values_, block_.at(row), age_.at(row), area_.at(row), frame.location(row)});
    });
    if (visit_.window) visit_.window(frame, area_);
    return true;
  }

 private:
  Vector evaluate(const Rule& rule, std::size_t column) {
    try {
      return rule.program && !rule.unknown ? frame_->values(column) : Vector::of(Datum());
    } catch (Error& error) {
      if (frame_->count() > 1) throw;
      error.message += ", at " + source_.describe_row(frame_->location(0));
      error.related.push_back({source_.locate(frame_->location(0)), "the fragment"});
      throw FailedRule{&rule, Unknown::faulty, std::move(error)};
    } catch (const Unknown why) {
      throw FailedRule{&rule, why};
    }
  }

  const CompiledModel& model_;
  const Source& source_;
  const FragmentVisitor& visit_;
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
  FirstFragmentWorker(const CompiledModel& model, const Source& source, std::span<const std::size_t> conditions,
                      const FragmentVisitor& visit, const std::function<void(std::int64_t)>& visit_excluded)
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
    plan.table().rely_on(plan.typed_columns());
    run_stages(plan, std::array<Stage*, 1>{this});
    plan.table().report_later_warnings();
  }

 private:
  std::function<std::unique_ptr<StageWorker>()> make_;
};

std::size_t add_condition(const CompiledModel& model, Plan& plan, const std::string& source) {
  const std::size_t column = plan.compute_for_model({source, option("where"), {Type::boolean()}}, *model.scope, "");
  const Program& program = *plan.program(column);
  if (!program.unknown_functions.empty()) {
    const std::string& name = program.unknown_functions[0].what;
    Error error = Problem("unknown-function", "there is no function named " + name).with("name", name);
    set_origin(error, program.origin);
    throw located(std::move(error), source, program.unknown_functions[0].span);
  }
  if (program.has_unknowns) throw Problem("unknown-name", option("where") + " uses a field that cannot be evaluated");
  for (const Diagnostic& warning : program.warnings) plan.table().warn(warning);
  return column;
}

}  // namespace

void for_each_fragment(const CompiledModel& model, const Plan& plan, const FragmentVisitor& visit) {
  FragmentStage([&] { return std::make_unique<FragmentWorker>(model, plan.source(), visit); }).run(plan);
}

void visit_first_fragment(const CompiledModel& model, Plan plan, std::span<const std::string> conditions,
                          const std::function<void(const Fragment&, bool is_excluded)>& visit) try {
  std::vector<std::size_t> columns;
  for (const std::string& condition : conditions) columns.push_back(add_condition(model, plan, condition));
  const FragmentVisitor visit_kept{[&](const Fragment& fragment) { visit(fragment, false); }};
  const std::function visit_excluded = [&](std::int64_t place) { visit({FieldValues(), {}, {}, {}, place}, true); };
  FragmentStage([&] {
    return std::make_unique<FirstFragmentWorker>(model, plan.source(), columns, visit_kept, visit_excluded);
  }).run(plan);
} catch (const FailedRule& failed) {
  throw failed.error.value_or(Error(ErrorKind::evaluation, "the fragment's fields cannot be worked out"));
} catch (const Unknown) {
  throw Problem("cannot-evaluate", option("where") + " rests on something that pql does not know");
}

}  // namespace pql
