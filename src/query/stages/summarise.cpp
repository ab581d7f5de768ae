// Each block is summarised on its own and then merged in order, so a sum's additions are the same for any thread count.
#include <fmt/format.h>

#include "core/text.h"
#include "query/stages/stages.h"
#include "query/summary/grouper.h"
#include "query/summary/spellings.h"
#include "query/summary/summary_source.h"
#include "table/spell.h"

namespace pql {
namespace {

using Kind = Query::Summary::Kind;

/// A column of the summary whose values are some of those of `field`. It is stored as that is, if that has a type.
SourceColumn column_like(std::string name, const OutputField& field) {
  using enum Stored::Kind;
  Stored stored{field.stored.kind, field.stored.bits};
  if (field.is_whole) {
    stored.kind = whole;
  } else if (stored.kind == untyped || stored.kind == whole) {
    stored = {field.type == Type::number() ? number : field.type == Type::boolean() ? boolean : text};
  }
  return {std::move(name), stored, field.type};
}

/// A summary's expressions, as columns of a plan.
struct SummaryPlan {
  SummaryPlan(Plan& plan, const Query& query) {
    for (const std::string& key : query.by) add_key(plan, key);
    for (const Query::Summary& summary : query.summaries) add_measure(plan, summary);
    if (query.weight) weight = plan.compute({*query.weight, "--weight", {Type::number()}});
  }

  void add_key(Plan& plan, const std::string& source) {
    const std::size_t column = plan.compute({source, "--by"});
    const Node& root = *plan.program(column)->root;
    if (root.type.is_list() || root.type == Type::curve()) {
      throw Error(ErrorKind::type, fmt::format("--by cannot group by {}", with_article(root.type)),
                  fmt::format("write string({})", source));
    }
    const bool is_bare = plan.is_bare_name(column);
    // Text that was read as a number or a boolean keeps its spelling, such as 24.900, and a null text stays null.
    const bool is_from_table = is_bare && !plan.is_computed(root.index) && !plan.is_geometry(root.index);
    const OutputField field = plan.field(is_from_table ? root.index : column);
    const bool was_text = field.stored.kind == Stored::Kind::untyped || field.stored.dbase_letter == 'N';
    const bool may_be_null_text = is_from_table && field.stored.kind == Stored::Kind::text &&
                                  field.stored.dbase_letter == '\0' && plan.table().options().nulls.empty();
    has_label.push_back(root.type == Type::string() ? may_be_null_text
                                                    : is_from_table && was_text && !field.is_written_by_value);
    plan.doubt_text(column, TextUse::matched);
    if (has_label.back() && root.type == Type::number() && !plan.table().is_forced(root.index))
      watched.push_back({plan.name(root.index), labels.size()});
    if (has_label.back()) labels.push_back({root.index, plan.source().columns[root.index].stored.kind});
    keys.push_back(column);
    columns.push_back(column_like(is_bare ? plan.name(root.index) : std::string(trimmed(source)), field));
  }

  void add_measure(Plan& plan, const Query::Summary& summary) {
    static constexpr std::string_view names[] = {"count", "sum", "mean", "min", "max"};
    const std::string_view name = names[static_cast<int>(summary.kind)];
    std::vector<Type> types{Type::integer(), Type::number(), Type::string()};
    if (summary.kind == Kind::sum) types.pop_back();
    if (summary.kind == Kind::mean) types = {Type::number()};
    const std::size_t column =
        plan.compute({.source = summary.kind == Kind::count ? "1" : std::string_view(summary.expression),
                      .origin = fmt::format("--{}", name),
                      .types = types,
                      .is_summed = summary.kind == Kind::sum});
    measures.push_back({summary.kind, column, plan.type(column), plan.field(column).stored.kind});
    const bool is_extreme = summary.kind == Kind::min || summary.kind == Kind::max;
    if (is_extreme) plan.doubt_text(column, TextUse::ordered);
    const Type type = plan.type(column);
    columns.push_back(column_like(
        summary.kind == Kind::count ? std::string(name) : fmt::format("{}({})", name, trimmed(summary.expression)),
        is_extreme ? plan.field(column) : OutputField{.type = type, .is_whole = type == Type::integer()}));
  }

  Groups make_groups() const {
    std::vector<std::unique_ptr<Aggregate>> aggregates;
    aggregates.reserve(measures.size());
    for (const Measure& measure : measures)
      aggregates.push_back(make_aggregate(measure.kind, measure.type, measure.stored));
    return Groups(std::move(aggregates));
  }

  struct Measure {
    Kind kind;
    std::size_t column;
    Type type;
    Stored::Kind stored;
  };

  /// A column of the table whose text is kept for each group.
  struct Label {
    std::size_t column;
    Stored::Kind kind;
  };

  std::vector<std::size_t> keys;
  std::vector<bool> has_label;
  std::vector<Label> labels;
  std::vector<SpellingWatch::Key> watched;
  std::vector<Measure> measures;
  /// Of the result.
  std::vector<SourceColumn> columns;
  std::optional<std::size_t> weight;
};

class SummaryWorker final : public StageWorker {
 public:
  SummaryWorker(const SummaryPlan& plan, Groups& whole, std::vector<MergedSpellings>& merged)
      : plan_(plan), whole_(whole), block_(plan.make_groups()), spellings_(plan.watched, merged) {}

  void process(Frame& frame, const Turn& /*turn*/) override {
    keys_.clear();
    labels_.clear();
    values_.clear();
    for (const std::size_t key : plan_.keys) keys_.push_back(frame.values(key));
    for (const SummaryPlan::Label label : plan_.labels)
      labels_.push_back(spell_cells(frame.cells(label.column), frame.rows(), frame.count(), label.kind, frame.arena()));
    for (const SummaryPlan::Measure& measure : plan_.measures)
      values_.push_back(
          with_empty_as_missing(frame.values(measure.column), frame.rows(), measure.stored, frame.arena()));
    weights_ = plan_.weight ? frame.values(*plan_.weight) : Vector::of(Datum(1.0));
  }

  bool commit(Frame& frame, const Turn& /*turn*/) override {
    const std::span<const std::uint32_t> rows = frame.list_rows();
    const GroupedRows grouped{rows, grouper_.find(block_, keys_, labels_, rows)};
    spellings_.look_at_rows(frame, grouped, labels_, block_);
    block_.resize_aggregates();
    for (std::size_t i = 0; i < values_.size(); ++i) block_.aggregates()[i]->add(grouped, values_[i], weights_);
    return true;
  }

  void finish_block() override {
    spellings_.finish_block(block_, whole_.merge(block_), whole_);
    block_.clear();
  }

 private:
  const SummaryPlan& plan_;
  Groups& whole_;
  Groups block_;
  std::vector<Vector> keys_;
  std::vector<Vector> labels_;
  std::vector<Vector> values_;
  Vector weights_;
  Grouper grouper_;
  SpellingWatch spellings_;
};

class SummaryStage final : public Stage {
 public:
  SummaryStage(Plan& plan, const Query& query)
      : table_(plan.table()), plan_(plan, query), groups_(plan_.make_groups()), merged_(plan_.watched.size()) {
    if (query.by.empty()) groups_.find_or_add({}, hash_bytes({}));  // one row, even of nothing
    groups_.resize_aggregates();
  }

  std::unique_ptr<StageWorker> make_worker() override {
    return std::make_unique<SummaryWorker>(plan_, groups_, merged_);
  }
  bool holds_rows() const override { return true; }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    for (std::size_t i = 0; i < merged_.size(); ++i) {
      if (merged_[i].place > 0) table_.warn(merged_[i].warning(table_.source(), plan_.watched[i].name));
    }
    // A sum of integers may have grown into a number.
    for (std::size_t i = 0; i < plan_.measures.size(); ++i)
      plan_.columns[plan_.keys.size() + i].known_type = groups_.aggregates()[i]->type();
    return std::make_unique<SummarySource>(std::move(groups_), std::move(plan_.columns), std::move(plan_.has_label));
  }

 private:
  OpenTable& table_;
  SummaryPlan plan_;
  Groups groups_;
  std::vector<MergedSpellings> merged_;
};

}  // namespace

std::unique_ptr<Stage> summary_stage(Plan& plan, const Query& query) {
  return std::make_unique<SummaryStage>(plan, query);
}

}  // namespace pql
