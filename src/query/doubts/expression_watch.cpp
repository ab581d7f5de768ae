#include "query/doubts/expression_watch.h"

#include <fmt/format.h>

#include "core/hash.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/text/dates.h"

namespace pql {
namespace {

constexpr std::size_t date_size = 10;

bool starts_with_date(std::string_view text) { return parse_date(text.substr(0, date_size)).has_value(); }

Span span_of(const DateComparison& comparison) {
  return {std::min(comparison.column_span.begin, comparison.dates_span.begin),
          std::max(comparison.column_span.end, comparison.dates_span.end)};
}

/// The rows whose cells are too short for a date, or may start with this one. No others need a closer look.
Selection short_or_on_day(Spans cells, Selection rows, std::string_view date, std::vector<Word>& bits) {
  const auto day = load_unaligned<std::uint64_t>(&date[2]);
  bits.assign(rows.size(), 0);
  for_each_row(rows, [&](std::size_t row) {
    if (cells.ends[row] - cells.begins[row] < date_size ||
        load_unaligned<std::uint64_t>(cells.base + cells.begins[row] + 2) == day) [[unlikely]]
      set_bit(bits.data(), row, true);
  });
  return bits;
}

}  // namespace

ExpressionWatch::ExpressionWatch(const Program& program)
    : program_(program), was_missing_(program.probes + 1), dates_(program.date_comparisons.size()) {}

void ExpressionWatch::look_at_sums(const BatchEvaluator& evaluator, const LocationOf& location_of) {
  const std::size_t words = program_.sums.empty() ? 0 : evaluator.rows_with_value(1).size();
  for (std::size_t i = 0; i < words; ++i) {
    Word partial = 0;
    for (const WatchedSum& sum : program_.sums) {
      Word some = 0;
      Word all = ~Word{0};
      for (const WatchedSum::Term& term : sum.terms) {
        some |= evaluator.rows_with_value(term.probe)[i];
        if (!term.has_default) all &= evaluator.rows_with_value(term.probe)[i];
      }
      if ((some & ~all) == 0) continue;
      partial |= some & ~all;
      for (const WatchedSum::Term& term : sum.terms) {
        if (!term.has_default && (some & ~all & ~evaluator.rows_with_value(term.probe)[i]) != 0)
          was_missing_[term.probe] = true;
      }
    }
    if (partial == 0) continue;
    if (partial_sums_.count == 0)
      partial_sums_.first.location = location_of(i * word_rows + static_cast<std::size_t>(std::countr_zero(partial)));
    partial_sums_.count += count_rows({&partial, 1});
  }
}

void ExpressionWatch::look(const BatchEvaluator& evaluator, ColumnSource& columns, Selection kept,
                           const LocationOf& location_of) {
  look_at_sums(evaluator, location_of);
  for (std::size_t i = 0; i < dates_.size(); ++i) {
    const DateComparison& comparison = program_.date_comparisons[i];
    const Selection rows = evaluator.rows_with_value(comparison.probe);
    if (is_empty(rows)) continue;
    DateFindings& found = dates_[i];
    const bool is_before = comparison.op[0] == '<';
    const bool is_after = comparison.op[0] == '>';
    // These two treat a cell that starts with the date as they treat the date itself.
    const bool ignores_rest = comparison.op == "<" || comparison.op == ">=";
    const auto note = [&](Finding& finding, std::size_t row, std::string_view cell) {
      if (finding.count++ == 0) finding.first = {location_of(row), std::string(cell)};
    };
    const auto compare = [&](std::size_t row, std::string_view cell, std::string_view date) {
      if (comparison.is_cut || !cell.starts_with(date.substr(0, date_size)) || !starts_with_date(cell)) return;
      const bool have_times = cell.size() > date_size && date.size() > date_size;
      if (have_times && cell[date_size] != date[date_size] && is_one_of(cell[date_size], "T "))
        note(found.other_separator, row, cell);
      const bool has_same_time = !have_times || cell.substr(date_size + 1).starts_with(date.substr(date_size + 1));
      if (cell.size() > date.size() && has_same_time && !ignores_rest) note(found.longer, row, cell);
      const bool is_midnight =
          date.size() > date_size && date.find_first_not_of("0:.Z", date_size + 1) == std::string_view::npos;
      if (cell.size() == date_size && is_midnight && comparison.op != "<=" && comparison.op != ">")
        note(found.shorter, row, cell);
    };
    const Vector cells = columns.column(comparison.column, rows);
    const bool is_one_day = cells.layout == Vector::Layout::spans && comparison.dates.size() == 1 &&
                            comparison.dates[0].size() >= date_size;
    cells.visit([&](auto value_at) {
      for_each_row(is_one_day ? short_or_on_day(cells.spans, rows, comparison.dates[0], suspects_) : rows,
                   [&](std::size_t row) {
                     const std::string_view cell = value_at(row).string();
                     if (cell.size() < date_size) {
                       const bool passes = (is_before || is_after) && (cell < comparison.dates[0]) == is_before;
                       if (passes && !comparison.is_guarded && test_bit(kept.data(), row) && is_missing_text(cell))
                         note(found.no_date, row, cell);
                       return;
                     }
                     if (!found.has_dates) found.has_dates = starts_with_date(cell);
                     for (const std::string& date : comparison.dates) {
                       // The last digit of the day rules out most rows.
                       const std::size_t last = std::min(date.size(), date_size) - 1;
                       if (cell[last] == date[last] && cell[3] == date[3]) compare(row, cell, date);
                     }
                   });
    });
  }
}

void ExpressionWatch::take(ExpressionWatch& later) {
  partial_sums_.add(std::exchange(later.partial_sums_, {}));
  for (std::size_t i = 0; i < was_missing_.size(); ++i) was_missing_[i] = was_missing_[i] || later.was_missing_[i];
  for (std::size_t i = 0; i < dates_.size(); ++i) {
    for (const auto kind :
         {&DateFindings::longer, &DateFindings::shorter, &DateFindings::other_separator, &DateFindings::no_date})
      (dates_[i].*kind).add(std::exchange(later.dates_[i].*kind, {}));
    dates_[i].has_dates |= later.dates_[i].has_dates;
  }
}

Diagnostic ExpressionWatch::placed(Diagnostic warning, Span span) const {
  set_origin(warning, program_.origin);
  locate(warning, program_.source, span);
  return warning;
}

// A term that every such row has is left as it is, so that a row with no term at all stays missing.
Diagnostic ExpressionWatch::sum_warning(const std::string& where) const {
  SpanEdits edits;
  std::optional<Span> whole;
  for (const WatchedSum& sum : program_.sums) {
    for (const auto& [probe, span, has_default] : sum.terms) {
      if (has_default || !was_missing_[probe]) continue;
      edits.push_back({{span.begin, span.begin}, "coalesce("});
      edits.push_back({{span.end, span.end}, ", 0)"});
      whole = whole ? Span{std::min(whole->begin, sum.span.begin), std::max(whole->end, sum.span.end)} : sum.span;
    }
  }
  const Span span = whole.value_or(Span());
  const std::string text = edited(program_.source, span, std::move(edits));
  const std::string hint = text.size() <= 400 ? "write " + text : "put each such term inside coalesce(..., 0)";
  return placed(Problem("missing-term",
                        fmt::format("this sum is missing on {} where only some of its terms are, first at {}",
                                    counted(partial_sums_.count, "row"), where),
                        with_fix("if a missing term counts as 0, " + hint,
                                 replacement("Count a missing term as 0", program_.source, span, text)))
                    .with("rows", partial_sums_.count),
                span);
}

std::string ExpressionWatch::mended(const DateComparison& comparison, const DateFindings& found) const {
  const std::string_view source = program_.source;
  const std::string_view column = comparison.column_span.in(source);
  std::vector<std::string> dates = comparison.dates;
  for (std::string& date : dates) {
    if (found.shorter.count > 0) date = date.substr(0, date_size);
    if (found.other_separator.count > 0 && date.size() > date_size)
      date[date_size] = found.other_separator.first.text[date_size];
  }
  SpanEdits edits;
  if (dates != comparison.dates) edits.emplace_back(comparison.dates_span, string_literal(joined(dates, ",")));
  if (found.longer.count > 0 || (found.shorter.count > 0 && !is_one_of(comparison.op[0], "<>")))
    edits.emplace_back(comparison.column_span, fmt::format("left({}, {})", column, dates[0].size()));
  const Span span = span_of(comparison);
  std::string text = edited(source, span, std::move(edits));
  if (found.no_date.count == 0) return text;
  const std::string guard = comparison.op[0] == '<' && found.no_date.first.text.empty()
                                ? fmt::format("{} != ''", column)
                                : fmt::format("matches({}, '[0-9].*')", column);
  return fmt::format(fmt::runtime(trimmed(source) == span.in(source) ? "{} and {}" : "({} and {})"), guard, text);
}

std::vector<std::pair<Diagnostic, RowLocation>> ExpressionWatch::warnings(
    const std::function<std::string(RowLocation)>& describe) const {
  std::vector<std::pair<Diagnostic, RowLocation>> all;
  if (partial_sums_.count > 0)
    all.emplace_back(sum_warning(describe(partial_sums_.first.location)), partial_sums_.first.location);
  for (std::size_t i = 0; i < dates_.size(); ++i) {
    const DateComparison& comparison = program_.date_comparisons[i];
    DateFindings found = dates_[i];
    if (!found.has_dates && !starts_with_date(comparison.dates[0])) found.no_date = {};
    const std::string& name = program_.scope->columns()[comparison.column].name;
    const auto is_as_long = [&](const std::string& date) { return date.size() == comparison.dates[0].size(); };
    // One fix mends them all, so only the first warning has it.
    bool has_fix = std::ranges::all_of(comparison.dates, is_as_long);
    const auto tell = [&](std::string_view code, const Finding& finding, std::string_view what) {
      if (finding.count == 0) return;
      const std::string text = mended(comparison, found);
      Wording hint = "write " + abbreviated(text, 400);
      if (std::exchange(has_fix, false))
        hint = with_fix(hint,
                        replacement("Compare the dates as they are meant", program_.source, span_of(comparison), text));
      all.emplace_back(placed(Problem(code,
                                      fmt::format("{} is compared as text, and on {} {}, first {} at {}", name,
                                                  counted(finding.count, "row"), what,
                                                  brief_literal(finding.first.text), describe(finding.first.location)),
                                      std::move(hint))
                                  .with("column", name)
                                  .with("rows", finding.count)
                                  .with("value", finding.first.text),
                              span_of(comparison)),
                       finding.first.location);
    };
    tell("date-spelling", found.other_separator, "has another character before its time than this date has");
    tell("date-and-time", found.longer, "starts with this date but is longer, and so counts as later");
    tell("date-and-time", found.shorter, "has this date without a time, and so counts as earlier");
    tell("empty-date", found.no_date,
         comparison.op[0] == '<' ? "has no date, which counts as earlier than any"
                                 : "has no date, which counts as later than any");
  }
  return all;
}

}  // namespace pql
