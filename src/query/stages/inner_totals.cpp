#include "core/text.h"
#include "query/doubts/row_warnings.h"
#include "query/stages/stages.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

/// The first label that has been met in each column.
using FoundLabels = std::map<std::size_t, std::string>;

class InnerTotalsWorker final : public StageWorker {
 public:
  InnerTotalsWorker(const OddRows& odd, std::span<const std::size_t> columns, FoundLabels& found)
      : odd_(odd), columns_(columns), found_(found) {}

  void process(Frame& /*frame*/, const OrderTicket& /*ticket*/) override {}

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    for (const std::size_t column : columns_) {
      const TotalLabels& labels = odd_.inner_labels.at(column);
      const Vector cells = frame.values(column);
      for_each_row(frame.rows(), [&](std::size_t row) {
        const std::string_view cell = cells.at(row).string();
        if (!in_block_.contains(column) && labels.has(cell)) in_block_[column] = trimmed(cell);
      });
    }
    return true;
  }

  void finish_block() override { found_.merge(in_block_); }

 private:
  const OddRows& odd_;
  std::span<const std::size_t> columns_;
  FoundLabels& found_;
  FoundLabels in_block_;
};

class InnerTotalsStage final : public Stage {
 public:
  InnerTotalsStage(OpenTable& table, std::vector<std::size_t> columns) : table_(table), columns_(std::move(columns)) {}

  std::unique_ptr<StageWorker> make_worker() override {
    return std::make_unique<InnerTotalsWorker>(table_.source().odd_rows, columns_, found_);
  }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    if (!found_.empty())
      table_.warn(inner_totals_warning(table_.source(), found_.begin()->first, found_.begin()->second));
    return nullptr;
  }

 private:
  OpenTable& table_;
  std::vector<std::size_t> columns_;
  FoundLabels found_;
};

}  // namespace

std::unique_ptr<Stage> inner_totals_stage(Plan& plan, const std::vector<std::string>& by) {
  std::vector<std::size_t> columns;
  for (const auto& entry : plan.source().odd_rows.inner_labels) {
    const std::size_t column = entry.first;
    // They then make groups of their own, which the user sees.
    const auto is_label = [&](const std::string& key) { return trimmed(key) == column_spelling(plan.name(column)); };
    if (column >= plan.source().attribute_count() || plan.type(column) != Type::string() ||
        std::ranges::any_of(by, is_label))
      continue;
    plan.want_values(column);
    columns.push_back(column);
  }
  return columns.empty() ? nullptr : std::make_unique<InnerTotalsStage>(plan.table(), std::move(columns));
}

}  // namespace pql
