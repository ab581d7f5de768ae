// The jobs that take rows out of a table as values.
#include "query/collect.h"

#include "core/access.h"
#include "eval/explanation.h"
#include "query/frame.h"
#include "query/queries.h"

namespace pql {
namespace {

class RowVisitor final : public Consumer {
 public:
  RowVisitor(std::span<const std::size_t> columns, const std::function<bool(const CollectedRow&)>& visit)
      : columns_(columns), visit_(visit) {}

  void attempt(Frame& frame, Selection rows, const Turn& /*turn*/) override {
    frame_ = &frame;
    rows_ = rows;
    vectors_.clear();
    for (const std::size_t column : columns_) vectors_.push_back(frame.column(column, rows));
  }

  bool accept(const Turn& turn) override {
    if (!is_empty(rows_)) turn.wait();
    std::vector<Datum> values(vectors_.size());
    bool wants_more = true;
    for_each_row(rows_, [&](std::size_t row) {
      if (!wants_more) return;
      std::ranges::transform(vectors_, values.begin(), [&](const Vector& vector) { return vector.at(row); });
      const BlockReader& block = frame_->block();
      const std::size_t in_block = frame_->first() + row;
      wants_more = visit_({values, block.first_row + static_cast<std::int64_t>(in_block), block.place(in_block)});
    });
    return wants_more;
  }

  void finish_block() override {}

 private:
  std::span<const std::size_t> columns_;
  const std::function<bool(const CollectedRow&)>& visit_;
  Frame* frame_ = nullptr;
  Selection rows_;
  std::vector<Vector> vectors_;
};

}  // namespace

void for_each_passing_row(const Plan& plan, std::span<const std::size_t> columns,
                          const std::function<bool(const CollectedRow&)>& visit) {
  scan(plan, [&] { return std::make_unique<RowVisitor>(columns, visit); });
}

LookupTable load_table(OpenTable& table) {
  LookupTable loaded;
  table.run([&] {
    loaded = {};
    Plan plan(table, {}, {});
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < plan.column_count(); ++i) {
      if (i == table.source().area_column) continue;
      plan.want_values(i);
      columns.push_back(i);
      loaded.schema.push_back({plan.name(i), plan.type(i), table.reading(i).is_undecided});
    }
    table.rely_on(plan.typed_columns());
    for_each_passing_row(plan, columns, [&](const CollectedRow& row) {
      std::vector<Value>& values = loaded.rows.emplace_back();
      for (std::size_t i = 0; i < columns.size(); ++i)
        values.push_back(Access::value(row.values[i], loaded.schema[i].type));
      return true;
    });
  });
  return loaded;
}

Explanation explain_on_table(OpenTable& table, std::string_view source, const std::vector<std::string>& where,
                             const Options& options) {
  Explanation explanation;
  table.run([&] {
    Plan plan(table, {.where = where}, options);
    Outline outline;
    const Program& program = *plan.program(plan.compute({.source = source, .outline = &outline}));
    table.rely_on(plan.typed_columns());
    table.insist_on_certainty(false);
    explanation = explain_program(program, outline, {}, 0);
    for_each_passing_row(plan, program.columns, [&](const CollectedRow& found) {
      std::vector<Datum> row(plan.column_count());
      for (std::size_t i = 0; i < found.values.size(); ++i) row[program.columns[i]] = found.values[i];
      explanation = explain_program(program, outline, row, found.position);
      explanation.place = table.source().describe_place(found.place);
      return false;
    });
    explanation.warnings.clear();  // the table has reported them
  });
  return explanation;
}

}  // namespace pql
