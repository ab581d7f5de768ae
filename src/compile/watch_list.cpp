#include "compile/watch_list.h"

#include "compile/checker.h"
#include "core/text.h"

namespace pql {
namespace {

/// Each warning quotes the source, so only the first of its kind are watched.
constexpr std::size_t max_watched = 100;

bool is_text_column(const Node& node) { return node.kind == Node::Kind::column && node.type == Type::string(); }

bool lies_within(Span part, Span whole) { return part.begin >= whole.begin && part.end <= whole.end; }

/// `2021`, `2021-05` and all that is longer.
bool starts_as_date(std::string_view text) {
  return text.size() >= 4 && std::ranges::all_of(text.substr(0, 4), is_digit) &&
         (text.size() == 4 || (text.size() >= 7 && text[4] == '-'));
}

}  // namespace

void WatchList::note_sum(Span span, std::span<const Operand> terms) {
  const auto varies = [](const Operand& term) {
    return !term.node->is_constant() && (term.node->type.is_numeric() || term.node->typing == Typing::undecided);
  };
  // An empty column has been folded into a missing constant in a term such as `V2 * 0.5`.
  const auto may_be_missing = [&](const Operand& term) {
    return varies(term) || (term.node->is_constant() && term.node->value.is_missing());
  };
  if (!is_watching() || program_.sums.size() == max_watched || std::ranges::count_if(terms, may_be_missing) < 2) return;
  WatchedSum sum{span, {}};
  for (const Operand& term : terms) {
    // A sum in parentheses is part of this one.
    const auto inner = std::ranges::find(program_.sums, term.syntax->span, &WatchedSum::span);
    const bool has_default = defaulted_.contains(term.node);
    if (inner != program_.sums.end()) {
      sum.terms.insert(sum.terms.end(), inner->terms.begin(), inner->terms.end());
      program_.sums.erase(inner);
    } else if (may_be_missing(term)) {
      sum.terms.push_back({build_.add_probe(has_default ? defaulted_[term.node] : term.node), term.span, has_default});
    }
  }
  program_.sums.push_back(std::move(sum));
}

void WatchList::note_call(const Function& function, std::span<const Operand> operands, const Node* result, Span span) {
  constexpr std::pair<std::string_view, std::string_view> mirrored[] = {
      {"<", ">"}, {"<=", ">="}, {">", "<"}, {">=", "<="}, {"=", "="}, {"!=", "!="}, {"in", ""}};
  if (!is_watching() || operands.empty()) return;
  const std::string_view name = function.names;
  if (name == "and") return note_bounds(span);
  if (name == "left" && is_text_column(*operands[0].node)) cut_[result] = operands[0].node;
  if (name == "inrange") {
    const std::size_t known = program_.date_comparisons.size();
    note_comparison("<=", operands[0], operands[2]);
    if (program_.date_comparisons.size() > known) program_.date_comparisons.back().is_guarded = true;
  }
  if (name == "coalesce" && result != operands[0].node) defaulted_[result] = operands[0].node;
  if (name == "isnull" || name == "length" || name == "coalesce") {
    if (is_text_column(*operands[0].node)) tested_.insert(operands[0].node->index);
    // A default of 0 for the whole sum still loses the terms that it has.
    const Datum otherwise = operands.back().node->value;
    const bool is_zero = (otherwise.tag() == Tag::integer && otherwise.integer() == 0) ||
                         (otherwise.tag() == Tag::number && otherwise.number() == 0);
    if (name != "length" && !is_zero)
      std::erase_if(program_.sums, [&](const WatchedSum& sum) { return lies_within(sum.span, operands[0].span); });
  }
  for (const auto& [op, mirror] : mirrored) {
    if (op != name) continue;
    note_comparison(op, operands[0], operands[1]);
    if (!mirror.empty()) note_comparison(mirror, operands[1], operands[0]);
  }
}

void WatchList::note_comparison(std::string_view op, const Operand& column, const Operand& constant) {
  const bool is_cut = cut_.contains(column.node);
  const Node& cells = is_cut ? *cut_[column.node] : *column.node;
  if (!is_text_column(cells) || !constant.node->is_constant()) return;
  const Datum value = constant.node->value;
  std::vector<std::string> dates;
  if (value.tag() == Tag::list) {
    for (const Datum item : value.list()) dates.emplace_back(item.tag() == Tag::string ? item.string() : "?");
  } else if (value.tag() == Tag::string) {
    for (const std::string_view item : split_at(value.string(), op == "in" ? ',' : '\0')) dates.emplace_back(item);
  }
  if (contains(dates, "")) tested_.insert(cells.index);
  // A year alone may well be a code, unless it is put in order.
  const bool are_dates =
      !dates.empty() && std::ranges::all_of(dates, starts_as_date) && (dates[0].size() > 4 || is_one_of(op[0], "<>"));
  if (!are_dates || dates.size() > max_watched || program_.date_comparisons.size() == max_watched) return;
  program_.date_comparisons.push_back(
      {cells.index, build_.add_probe(&cells), op, std::move(dates), column.span, constant.span, false, is_cut});
}

/// Between two dates there is no empty cell, and no word.
void WatchList::note_bounds(Span conjunction) {
  for (DateComparison& one : program_.date_comparisons) {
    one.is_guarded |= std::ranges::any_of(program_.date_comparisons, [&](const DateComparison& other) {
      const bool are_opposite = (one.op[0] == '<' && other.op[0] == '>') || (one.op[0] == '>' && other.op[0] == '<');
      return one.column == other.column && are_opposite && lies_within(one.column_span, conjunction) &&
             lies_within(other.column_span, conjunction);
    });
  }
}

void WatchList::finish() {
  for (DateComparison& comparison : program_.date_comparisons)
    comparison.is_guarded |= tested_.contains(comparison.column);
}

}  // namespace pql
