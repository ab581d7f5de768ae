// Looks at the cells that the other stages have used, and warns once the pass is over. It changes no row.
#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/doubts/column_warnings.h"
#include "query/doubts/expression_watch.h"
#include "query/doubts/spoiled_cells.h"
#include "query/stages/stages.h"

namespace pql {
namespace {

struct Findings {
  explicit Findings(const Plan& plan) {
    for (std::size_t column = plan.source().columns.size(); column < plan.column_count(); ++column) {
      if (plan.is_computed(column) && ExpressionWatch::is_needed(*plan.program(column)))
        expressions.emplace(column, *plan.program(column));
    }
  }

  /// By column.
  std::map<std::size_t, Finding> padded;
  /// By computed column, and the offset and the node of the conversion.
  std::map<std::tuple<std::size_t, std::uint32_t, const Node*>, Finding> lost;
  /// By column: how many more cells start as a number or a loose date does than do not.
  std::map<std::size_t, std::int64_t> numeric_lead;
  /// By column, for the keys and for what is put in order.
  std::map<std::size_t, SpoiledCells> keys;
  std::map<std::size_t, SpoiledCells> ordered;
  /// By computed column.
  std::map<std::size_t, ExpressionWatch> expressions;
};

std::int64_t numeric_lead_of(const Vector& cells, std::size_t count) {
  std::int64_t lead = 0;
  for (std::size_t row = 0; row < count; ++row) {
    const std::string_view text = cells.at(row).string();
    if (text.empty()) continue;
    const bool is_date_in_order =
        text.size() >= 10 && text[4] == '-' && text[7] == '-' && is_digit(text[9]) && is_digit(text[3]) &&
        (text.size() == 10 || (text.size() >= 16 && text[13] == ':' && !text.ends_with('M') && !text.ends_with('m')));
    // The first two bytes allow for a sign, and leave out codes such as SB12.
    lead += !is_date_in_order && std::ranges::any_of(text.substr(0, 2), is_digit) && !is_ascii_letter(text[0]) ? 1 : -1;
  }
  return lead;
}

std::optional<std::pair<std::size_t, std::string_view>> first_padded(const Vector& cells, std::size_t count) {
  if (cells.layout != Vector::Layout::spans) return {};
  // A no-break space starts with C2 or E2 and ends with A0 or AF. As signed bytes, these and the blanks are below `!`.
  const auto is_plain = [](char byte) { return static_cast<std::int8_t>(byte) >= '!'; };
  const Spans texts = cells.spans;
  for (std::size_t row = 0; row < count; ++row) {
    const std::uint32_t begin = texts.begins[row];
    const std::uint32_t end = texts.ends[row];
    if (begin == end || (is_plain(texts.base[begin]) && is_plain(texts.base[end - 1]))) [[likely]]
      continue;
    if (cells.has_value(row) && without_spaces(texts[row]).size() < end - begin) return std::pair(row, texts[row]);
  }
  return {};
}

class WatchWorker final : public StageWorker {
 public:
  WatchWorker(const Plan& plan, Findings& whole)
      : plan_(plan), whole_(whole), block_(plan), unpadded_(plan.matched_columns()) {}

  void process(Frame& /*frame*/, const OrderTicket& /*ticket*/) override {}

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    std::erase_if(unpadded_, [&](std::size_t column) {
      if (!frame.may_have_padding()) return false;
      const auto found = first_padded(frame.values(column), frame.count());
      if (found) block_.padded[column] = {1, {frame.location(found->first), std::string(found->second)}};
      return found.has_value();
    });
    const auto location_of = [&](std::size_t row) { return frame.location(row); };
    for (const std::size_t column : plan_.key_columns())
      block_.keys[column].look_at_keys(frame.stored_cells(column), frame.count(), location_of);
    for (const std::size_t column : plan_.ordered_classes()) {
      const Selection rows = frame.evaluated_among(column, frame.rows());
      block_.ordered[column].look_at_ordered(frame.column(column, rows), rows, location_of);
    }
    for (auto& [column, watch] : block_.expressions) {
      if (const BatchEvaluator* const evaluator = frame.evaluator(column))
        watch.look(*evaluator, frame, frame.kept_rows(), location_of);
    }
    for (const std::size_t column : plan_.ordered_words())
      block_.numeric_lead[column] += numeric_lead_of(frame.values(column), frame.count());
    for (std::size_t column = plan_.source().columns.size(); column < plan_.column_count(); ++column) {
      const BatchEvaluator* const evaluator = frame.evaluator(column);
      for (const LostTexts& lost : evaluator != nullptr ? evaluator->lost() : std::span<const LostTexts>()) {
        block_.lost[{column, lost.conversion->span.begin, lost.conversion}].add(
            {lost.count, {frame.location_of_position(lost.first_row), lost.first_text}});
      }
    }
    return true;
  }

  void finish_block() override {
    for (auto& [column, finding] : std::exchange(block_.padded, {})) whole_.padded[column].add(std::move(finding));
    for (auto& [conversion, finding] : std::exchange(block_.lost, {})) whole_.lost[conversion].add(std::move(finding));
    for (const auto& [column, lead] : std::exchange(block_.numeric_lead, {})) whole_.numeric_lead[column] += lead;
    for (const auto& [column, cells] : std::exchange(block_.keys, {})) whole_.keys[column].add(cells);
    for (const auto& [column, cells] : std::exchange(block_.ordered, {})) whole_.ordered[column].add(cells);
    for (auto& [column, watch] : block_.expressions) whole_.expressions.at(column).take(watch);
  }

 private:
  const Plan& plan_;
  Findings& whole_;
  Findings block_;
  /// This thread has found nothing in these so far.
  std::set<std::size_t> unpadded_;
};

class WatchStage final : public Stage {
 public:
  explicit WatchStage(const Plan& plan) : plan_(plan), findings_(plan) {}

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<WatchWorker>(plan_, findings_); }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    for (const auto& [column, finding] : findings_.padded) warn_of_padding(column, finding.first);
    for (const auto& [where, finding] : findings_.lost)
      warn_of_loss(*plan_.program(std::get<0>(where)), std::get<2>(where), finding);
    for (const auto& [column, lead] : findings_.numeric_lead) {
      if (lead > 0) warn_if_ordered_as_text(plan_.table(), column, false);
    }
    const Source& source = plan_.source();
    for (const auto& [column, cells] : findings_.keys) {
      for (Diagnostic& warning : cells.warnings(source, plan_.heading(column))) plan_.table().warn(std::move(warning));
    }
    for (const auto& [column, cells] : findings_.ordered) {
      if (auto warning = cells.order_warning(source, plan_.program(column)->source))
        plan_.table().warn(std::move(*warning));
    }
    for (const auto& [column, watch] : findings_.expressions) {
      for (auto& [warning, row] : watch.warnings([&](RowLocation location) { return source.describe_row(location); })) {
        move_to_row(warning, source.locate(row));
        plan_.table().warn(std::move(warning));
      }
    }
    return nullptr;
  }

 private:
  void warn_of_padding(std::size_t column, const Witness& cell) const {
    const bool has_plain_blank = trimmed(cell.text).size() < cell.text.size();
    plan_.table().warn(
        Problem("padded-text",
                fmt::format("{} at {} holds {}, whose {} counts when it is compared or grouped", plan_.heading(column),
                            plan_.source().describe_row(cell.location), brief_literal(cell.text),
                            has_plain_blank ? "blank" : "no-break space"),
                fix("Take the spaces off every cell", option("trim")) + " takes such spaces off every cell")
            .at(plan_.source().locate(cell.location))
            .with("column", plan_.heading(column))
            .with("value", cell.text));
  }

  void warn_of_loss(const Program& program, const Node* conversion, const Finding& finding) const {
    // isnull(number(x)) asks for just these cells.
    const auto tests_it = [&](const Node& node) {
      return node.type == Type::boolean() && node.operation.takes_missing && contains(node.arguments, conversion);
    };
    const auto is_it = [&](const Node& node) { return &node == conversion; };
    if (std::ranges::none_of(program.nodes, is_it) || std::ranges::any_of(program.nodes, tests_it)) return;
    const Node& argument = *conversion->arguments[0];
    Diagnostic warning =
        Problem("lost-cells", fmt::format("this turned {} into missing values, starting with {} at {}",
                                          counted(finding.count, "cell"), brief_literal(finding.first.text),
                                          plan_.source().describe_row(finding.first.location)))
            .with("rows", finding.count)
            .with("value", finding.first.text);
    if (argument.kind == Node::Kind::column && conversion->type.is_numeric())
      set_hint(warning, plan_.advise_on_numbers(argument.index).hint);
    set_origin(warning, program.origin);
    locate(warning, program.source, conversion->span);
    move_to_row(warning, plan_.source().locate(finding.first.location));
    plan_.table().warn(std::move(warning));
  }

  const Plan& plan_;
  Findings findings_;
};

}  // namespace

std::unique_ptr<Stage> watch_stage(const Plan& plan) { return std::make_unique<WatchStage>(plan); }

}  // namespace pql
