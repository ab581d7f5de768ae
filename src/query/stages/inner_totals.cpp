#include "core/text.h"
#include "query/doubts/row_warnings.h"
#include "query/stages/stages.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

class InnerTotalsWorker final : public StageWorker {
 public:
  InnerTotalsWorker(const OddRows& odd, std::string& found) : odd_(odd), found_(found) {}

  void process(Frame& /*frame*/, const OrderTicket& /*ticket*/) override {}

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    const Vector labels = frame.values(odd_.inner_column);
    for_each_row(frame.rows(), [&](std::size_t row) {
      const std::string_view label = labels.at(row).string();
      if (in_block_.empty() && odd_.is_inner_label(label)) in_block_ = trimmed(label);
    });
    return true;
  }

  void finish_block() override {
    if (found_.empty()) found_ = in_block_;
  }

 private:
  const OddRows& odd_;
  std::string& found_;
  std::string in_block_;
};

class InnerTotalsStage final : public Stage {
 public:
  explicit InnerTotalsStage(OpenTable& table) : table_(table) {}

  std::unique_ptr<StageWorker> make_worker() override {
    return std::make_unique<InnerTotalsWorker>(table_.source().odd_rows, found_);
  }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    if (!found_.empty()) table_.warn(inner_totals_warning(table_.source(), found_));
    return nullptr;
  }

 private:
  OpenTable& table_;
  std::string found_;
};

}  // namespace

std::unique_ptr<Stage> inner_totals_stage(Plan& plan, const std::vector<std::string>& by) {
  const OddRows& odd = plan.source().odd_rows;
  if (!odd.has_inner_totals() || odd.inner_column >= plan.source().attribute_count()) return nullptr;
  // They then make groups of their own, which the user sees.
  const auto is_label = [&](const std::string& key) {
    return trimmed(key) == column_spelling(plan.name(odd.inner_column));
  };
  if (plan.type(odd.inner_column) != Type::string() || std::ranges::any_of(by, is_label)) return nullptr;
  plan.want_values(odd.inner_column);
  return std::make_unique<InnerTotalsStage>(plan.table());
}

}  // namespace pql
