#include <cmath>
#include <unordered_map>

#include "core/access.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/frame.h"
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
    if (counts.size() > most_distinct || text.size() > 1000) give_up_counting();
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

  std::size_t most_distinct = 0;
  std::uint64_t missing = 0;
  Value least;
  Value greatest;
  bool has_too_many = false;
  std::unordered_map<std::string, std::uint64_t> counts;
};

class StatisticsConsumer final : public Consumer {
 public:
  StatisticsConsumer(const Plan& plan, std::vector<Statistics>& statistics) : plan_(plan), statistics_(statistics) {}

  void attempt(Frame& frame, Selection /*rows*/, const Turn& /*turn*/) override { frame_ = &frame; }

  bool accept(const Turn& /*turn*/) override {
    for (const std::size_t column : plan_.typed_columns()) {
      const Vector values = frame_->column(column, {});
      for (std::size_t row = 0; row < frame_->count(); ++row)
        statistics_[column].add(values.at(row), plan_.type(column));
    }
    return true;
  }

  void finish_block() override {}

 private:
  const Plan& plan_;
  std::vector<Statistics>& statistics_;
  Frame* frame_ = nullptr;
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

}  // namespace

Description describe_table(OpenTable& table) {
  Description description;
  table.run([&] {
    Plan plan(table, {}, {});
    const Source& source = table.source();
    for (std::size_t i = 0; i < plan.column_count(); ++i) {
      if (i != source.area_column) plan.want_values(i);
    }
    table.rely_on(plan.typed_columns());
    // Memory stays bounded, however many columns there are.
    const std::size_t most_distinct = std::clamp<std::size_t>(100'000 / (plan.column_count() + 1), 10, 1000);
    std::deque<std::vector<Statistics>> by_thread;
    const PassReport report = scan(plan, [&] {
      return std::make_unique<StatisticsConsumer>(
          plan, by_thread.emplace_back(plan.column_count(), Statistics{most_distinct}));
    });
    description = {report.rows, source.properties, {}};
    for (const std::size_t column : plan.typed_columns()) {
      Statistics whole{most_distinct};
      for (const std::vector<Statistics>& part : by_thread) whole.merge(part[column]);
      description.columns.push_back(summarise({plan.name(column), plan.type(column)}, whole));
    }
    const auto has_decimal_commas = [&](std::size_t column) {
      return table.reading(column).mark == ',' && plan.type(column) == Type::number();
    };
    if (std::ranges::any_of(plan.typed_columns(), has_decimal_commas))
      description.properties.emplace_back("decimal mark", "comma");
  });
  return description;
}

}  // namespace pql
