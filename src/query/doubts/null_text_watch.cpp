#include "query/doubts/null_text_watch.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"

namespace pql {

NullTextWatch::NullTextWatch(const std::shared_ptr<const Program>& program) : program_(*program), evaluator_(program) {
  const Options& options = program->scope->options();
  if (options.result_type != Type::boolean() || !options.functions.empty()) return;
  for (const std::size_t column : program->columns) {
    // That a null date is not earlier than another is what users expect.
    const auto orders_it = [&](const DateComparison& each) { return each.column == column && each.op[0] == '<'; };
    if (program->scope->columns()[column].type == Type::string() &&
        std::ranges::none_of(program->date_comparisons, orders_it))
      texts_.push_back(column);
  }
}

Vector NullTextWatch::column(std::size_t index, Selection rows) {
  Vector values = columns_->column(index, rows);
  if (values.is_complete() || !contains(texts_, index)) return values;
  const VectorBuffer filled(arena_, Type::string(), count_);
  for_each_row(rows, [&](std::size_t row) {
    filled.set(row, values.has_value(row) ? values.at(row) : Datum(std::string_view("")));
  });
  return filled.view();
}

void NullTextWatch::look(const Vector& results, ColumnSource& columns, std::size_t count, std::int64_t position) {
  if (texts_.empty() || results.is_complete()) return;
  columns_ = &columns;
  count_ = count;
  arena_.reset();
  const Selection all = all_rows(arena_, count);
  std::vector<Vector> cells;
  cells.reserve(texts_.size());
  for (const std::size_t column : texts_) cells.push_back(columns.column(column, all));
  const std::span<Word> rows = make_bitmap(arena_, all.size(), [&](std::size_t i) {
    Word nulls = 0;
    for (const Vector& texts : cells) nulls |= ~texts.present(i);
    return all[i] & nulls & ~results.present(i);
  });
  if (is_empty(rows)) return;
  try {
    evaluator_.start(*this, count, position);
    const Vector passes = evaluator_.evaluate(rows);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] &= passes.trues(i);
  } catch (const Error&) {
    return;  // in a file these rows would not pass either
  }
  for_each_row(rows, [&](std::size_t row) {
    if (lost_.count++ == 0) lost_.first.location = position + static_cast<std::int64_t>(row);
    for (std::size_t i = 0; i < texts_.size(); ++i) {
      if (!cells[i].has_value(row)) null_columns_.insert(texts_[i]);
    }
  });
}

std::optional<Diagnostic> NullTextWatch::warning() const {
  if (lost_.count == 0) return {};
  const std::string& source = program_.source;
  std::map<std::uint32_t, std::uint32_t> uses;
  for (const Node& node : program_.nodes) {
    if (node.kind == Node::Kind::column && null_columns_.contains(node.index)) uses[node.span.begin] = node.span.end;
  }
  SpanEdits edits;
  for (const auto& [begin, end] : uses) {
    const Span use{begin, end};
    if (edits.empty() || begin >= edits.back().first.end)
      edits.emplace_back(use, fmt::format("coalesce({}, '')", use.in(source)));
  }
  const std::string mended = edited(source, Span::between(0, source.size()), std::move(edits));
  const std::string& name = program_.scope->columns()[*null_columns_.begin()].name;
  Diagnostic warning =
      Problem("compared-with-null",
              fmt::format("this leaves out {} where {} is null, first at position {}; in a file or a query, null text "
                          "is '' and would pass",
                          counted(lost_.count, "row"), name, lost_.first.location),
              with_fix("to keep them, write " + abbreviated(mended, 400),
                       replacement("Take null text as empty", source, Span::between(0, source.size()), mended)))
          .with("column", name)
          .with("rows", lost_.count);
  locate(warning, source, {uses.begin()->first, uses.begin()->second});
  return warning;
}

}  // namespace pql
