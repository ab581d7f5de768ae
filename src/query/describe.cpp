#include <cmath>
#include <deque>
#include <unordered_map>

#include "core/access.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/exec/stage.h"
#include "query/queries.h"

namespace pql {
namespace {

/// What is known of one column. Merging gives the same whatever the order.
struct Statistics {
  void add(Datum value, Type type) {
    if (value.is_missing() || (value.tag() == Tag::string && value.string().empty())) {
      ++missing;
      return;
    }
    if (value.tag() == Tag::number && std::isnan(value.number())) return;
    widen_range(value, type);
    if (!type.is_numeric() && !has_too_many) count(text_of(value), 1);
  }

  void widen_range(Datum value, Type type) {
    if (least.is_missing() || sorts_before(value, Access::datum(least))) least = Access::value(value, type);
    if (greatest.is_missing() || sorts_before(Access::datum(greatest), value)) greatest = Access::value(value, type);
  }

  void count(const std::string& text, std::uint64_t times) {
    counts[text] += times;
    if (counts.size() > max_distinct || text.size() > 1000) give_up_counting();
  }

  void give_up_counting() {
    has_too_many = true;
    counts.clear();
  }

  void merge(const Statistics& other) {
    missing += other.missing;
    for (const Value& end : {other.least, other.greatest}) {
      if (!end.is_missing()) widen_range(Access::datum(end), end.type());
    }
    if (other.has_too_many) give_up_counting();
    for (const auto& [text, times] : other.counts) {
      if (!has_too_many) count(text, times);
    }
  }

  std::size_t max_distinct = 0;
  std::uint64_t missing = 0;
  Value least;
  Value greatest;
  bool has_too_many = false;
  std::unordered_map<std::string, std::uint64_t> counts;
};

class StatisticsWorker final : public StageWorker {
 public:
  StatisticsWorker(const Plan& plan, std::vector<Statistics>& statistics) : plan_(plan), statistics_(statistics) {}

  void process(Frame& /*frame*/, const OrderTicket& /*ticket*/) override {}

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    for (const std::size_t column : plan_.typed_columns()) {
      const Vector values = frame.values(column);
      for (std::size_t row = 0; row < frame.count(); ++row) statistics_[column].add(values.at(row), plan_.type(column));
    }
    return true;
  }

 private:
  const Plan& plan_;
  std::vector<Statistics>& statistics_;
};

Description::ColumnSummary summarise(Field field, const Statistics& statistics) {
  Description::ColumnSummary summary{std::move(field), statistics.missing, statistics.least, statistics.greatest};
  if (summary.field.type.is_numeric() || statistics.has_too_many) return summary;
  summary.distinct = statistics.counts.size();
  summary.commonest.assign(statistics.counts.begin(), statistics.counts.end());
  std::ranges::sort(summary.commonest, [](const auto& a, const auto& b) {
    return std::tie(b.second, a.first) < std::tie(a.second, b.first);
  });
  summary.commonest.resize(std::min<std::size_t>(summary.commonest.size(), 5));
  return summary;
}

class DescribeStage final : public Stage {
 public:
  // Memory stays bounded, however many columns there are.
  DescribeStage(Plan& plan, Description& description)
      : plan_(plan),
        description_(description),
        max_distinct_(std::clamp<std::size_t>(100'000 / (plan.column_count() + 1), 10, 1000)) {
    for (std::size_t i = 0; i < plan.source().attribute_count(); ++i) plan.want_values(i);
  }

  std::unique_ptr<StageWorker> make_worker() override {
    return std::make_unique<StatisticsWorker>(plan_,
                                              by_thread_.emplace_back(plan_.column_count(), Statistics{max_distinct_}));
  }

  std::unique_ptr<Source> finish(const PassReport& report) override {
    description_ = {report.rows, plan_.source().properties, {}};
    for (const std::size_t column : plan_.typed_columns()) {
      Statistics whole{max_distinct_};
      for (const std::vector<Statistics>& part : by_thread_) whole.merge(part[column]);
      description_.columns.push_back(summarise({plan_.name(column), plan_.type(column)}, whole));
    }
    const auto has_decimal_commas = [&](std::size_t column) {
      return plan_.table().types().decoding(column).mark == ',' && plan_.type(column) == Type::number();
    };
    if (std::ranges::any_of(plan_.typed_columns(), has_decimal_commas))
      description_.properties.emplace_back("decimal mark", "comma");
    return nullptr;
  }

 private:
  const Plan& plan_;
  Description& description_;
  std::size_t max_distinct_;
  std::deque<std::vector<Statistics>> by_thread_;
};

}  // namespace

Description describe_table(OpenTable& table) {
  Description description;
  const StageMaker step = [&](Plan& plan) { return std::make_unique<DescribeStage>(plan, description); };
  make_and_run(table, {&step, 1}, {});
  return description;
}

}  // namespace pql
