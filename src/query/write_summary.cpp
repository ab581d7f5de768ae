// Each block is summarised on its own and then merged in order, so a sum's additions are the same for any thread count.
#include <fmt/core.h>

#include "core/text.h"
#include "query/frame.h"
#include "query/grouper.h"
#include "query/queries.h"
#include "query/summary_source.h"

namespace pql {
namespace {

using Kind = Query::Summary::Kind;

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
    const bool is_bare =
        root.kind == Node::Kind::column &&
        root.span == Span::between(source.find_first_not_of(" \t\r\n"), source.find_last_not_of(" \t\r\n") + 1);
    const bool has_label = is_bare && !plan.is_computed(root.index) && root.type != Type::string();
    keys.push_back(column);
    key_fields.push_back({{is_bare ? plan.name(root.index) : std::string(trimmed(source)), root.type}, has_label});
    if (has_label) labels.push_back(root.index);
  }

  void add_measure(Plan& plan, const Query::Summary& summary) {
    static constexpr std::string_view names[] = {"count", "sum", "mean", "min", "max"};
    const std::string_view name = names[static_cast<int>(summary.kind)];
    std::vector<Type> types{Type::integer(), Type::number(), Type::string()};
    if (summary.kind == Kind::sum) types.pop_back();
    if (summary.kind == Kind::mean) types = {Type::number()};
    const std::size_t column = plan.compute(
        {summary.kind == Kind::count ? "1" : std::string_view(summary.expression), fmt::format("--{}", name), types});
    measures.push_back({summary.kind, column, plan.type(column)});
    headings.push_back(summary.kind == Kind::count ? std::string(name)
                                                   : fmt::format("{}({})", name, trimmed(summary.expression)));
  }

  Groups make_groups() const {
    std::vector<std::unique_ptr<Aggregate>> aggregates;
    aggregates.reserve(measures.size());
    for (const Measure& measure : measures) aggregates.push_back(make_aggregate(measure.kind, measure.type));
    return Groups(std::move(aggregates));
  }

  struct Measure {
    Kind kind;
    std::size_t column;
    Type type;
  };

  std::vector<std::size_t> keys;
  std::vector<KeyField> key_fields;
  /// The table's columns whose text is kept for their groups.
  std::vector<std::size_t> labels;
  std::vector<Measure> measures;
  std::vector<std::string> headings;
  std::optional<std::size_t> weight;
};

class SummaryConsumer final : public Consumer {
 public:
  SummaryConsumer(const SummaryPlan& plan, Groups& whole) : plan_(plan), whole_(whole), block_(plan.make_groups()) {}

  void attempt(Frame& frame, Selection rows, const Turn& /*turn*/) override {
    selection_ = rows;
    keys_.clear();
    labels_.clear();
    values_.clear();
    for (const std::size_t key : plan_.keys) keys_.push_back(frame.column(key, rows));
    for (const std::size_t column : plan_.labels) labels_.push_back(frame.text(column, rows));
    for (const SummaryPlan::Measure& measure : plan_.measures) values_.push_back(frame.column(measure.column, rows));
    weights_ = plan_.weight ? frame.column(*plan_.weight, rows) : Vector::of(Datum(1.0));
  }

  bool accept(const Turn& /*turn*/) override {
    std::uint32_t* row_end = rows_.resize(selection_.size() * word_rows);
    for_each_row(selection_, [&](std::size_t row) { *row_end++ = static_cast<std::uint32_t>(row); });
    rows_.extend_to(row_end);
    const std::span<const std::uint32_t> rows(rows_.data(), rows_.size());
    const GroupedRows grouped{rows, grouper_.find(block_, keys_, labels_, rows)};
    block_.resize_aggregates();
    for (std::size_t i = 0; i < values_.size(); ++i) block_.aggregates()[i]->add(grouped, values_[i], weights_);
    return true;
  }

  void finish_block() override {
    whole_.merge(block_);
    block_.clear();
  }

 private:
  const SummaryPlan& plan_;
  Groups& whole_;
  Groups block_;
  Selection selection_;
  std::vector<Vector> keys_;
  std::vector<Vector> labels_;
  std::vector<Vector> values_;
  Vector weights_;
  Buffer<std::uint32_t> rows_;
  Grouper grouper_;
};

}  // namespace

std::uint64_t write_summary(OpenTable& table, const Query& query, const Output& output, const Options& options) {
  std::unique_ptr<SummarySource> summary;
  table.run([&] {
    Plan plan(table, query, options);
    const SummaryPlan summary_plan(plan, query);
    table.rely_on(plan.typed_columns());
    Groups groups = summary_plan.make_groups();
    if (query.by.empty()) groups.find_or_add({}, hash_bytes({}));  // one row, even of nothing
    groups.resize_aggregates();
    scan(plan, [&] { return std::make_unique<SummaryConsumer>(summary_plan, groups); });
    summary = std::make_unique<SummarySource>(std::move(groups), summary_plan.key_fields, summary_plan.headings);
  });
  const std::vector<Type> types = summary->types();
  OpenTable result(std::move(summary), types, table);
  Options result_options = options;
  for (const SourceColumn& column : result.source().columns) result_options.constants.erase(column.name);
  return write_rows(result, {.select = query.select, .limit = query.limit, .row_template = query.row_template}, output,
                    result_options);
}

}  // namespace pql
