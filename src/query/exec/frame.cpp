#include "query/exec/frame.h"

#include <fmt/format.h>

#include <future>
#include <numeric>

#include "core/text.h"
#include "core/value_text.h"
#include "query/join/joined_table.h"
#include "table/geometry/measure.h"
#include "table/text/spell.h"
#include "table/typing/convert.h"

namespace pql {
namespace {

/// The mend that loses nothing comes first.
Wording misfit_hint(const std::string& column, std::string_view cell, const ColumnDecoding& decoding) {
  const auto is_number_with = [&](std::optional<char> decimal) {
    Notation notation = decoding.notation;
    notation.decimal = decimal;
    return decoding.type.is_numeric() && is_numeric(classify(cell, notation).kind);
  };
  if (is_number_with(decoding.notation.decimal)) return type_option(column, "number") + " reads it";
  if (is_number_with('.') && is_number_with(','))
    return say("give {} if a comma separates thousands, or {} if it is the decimal mark", option("decimal", "."),
               option("decimal", ","));
  if (is_number_with('.') || is_number_with(','))
    return option("decimal", is_number_with('.') ? "." : ",") + " reads it as a number";
  return say("{} reads it as missing, and {} keeps the column as text", option("null", trimmed(cell)),
             type_option(column, "string"));
}

}  // namespace

Frame::Frame(const Plan& plan) : plan_(plan), slots_(plan.column_count()) {
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    if (plan.is_computed(i)) slots_[i].evaluator.emplace(plan.program(i), plan.table().tuning().set);
  }
}

void Frame::move_to(BlockReader& block, std::size_t first, std::size_t count) {
  block_ = &block;
  window_ = {first, count};
  arena_.reset();
  partners_.clear();
  rows_ = all_rows(arena_, count);
  kept_ = all_rows(arena_, count);
  depth_ = 0;
  for (const std::size_t column : plan_.typed_columns()) convert(column);
  for (std::size_t i = plan_.source().attribute_count(); i < slots_.size(); ++i) slots_[i].known = {};
}

void Frame::keep(const Vector& passes) {
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    rows_[i] &= passes.trues(i);
    kept_[i] &= passes.trues(i);
  }
}

std::span<const std::uint32_t> Frame::list_rows() {
  std::uint32_t* const first = arena_.allocate<std::uint32_t>(count()).data();
  std::uint32_t* end = first;
  if (std::ranges::equal(rows_, all_rows(arena_, count()))) {
    end += count();
    std::iota(first, end, 0U);
  } else {
    for_each_row(rows_, [&](std::size_t row) { *end++ = static_cast<std::uint32_t>(row); });
  }
  return {first, end};
}

void Frame::convert(std::size_t column) {
  const OpenTable& table = plan_.table();
  const ColumnDecoding& decoding = table.types().decoding(column);
  Vector cells = block_->cells(column, window_, arena_);
  if (const std::optional<Vector> values = block_->values(column, window_, arena_)) {
    slots_[column].cells = cells;
    slots_[column].values = *values;
    return;
  }
  const auto as_text = [&] {
    return spell_cells(cells, rows_, count(), plan_.source().columns[column].stored.kind, arena_);
  };
  if (cells.layout != Vector::Layout::spans && !converts_directly(cells, decoding.type)) cells = as_text();
  slots_[column].cells = cells;
  try {
    slots_[column].values = convert_cells(cells, count(), decoding, table.tuning().set, arena_);
  } catch (const Misfit& misfit) {
    if (!table.types().is_final(column)) throw TypeGuessFailed{};
    const std::string_view cell = as_text().spans[misfit.row];
    throw plan_.source()
        .cell_error("bad-cell", plan_.heading(column), location(misfit.row),
                    fmt::format("holds {}, which is not {}", brief_literal(cell), with_article(decoding.type)),
                    misfit_hint(plan_.heading(column), cell, decoding))
        .with("value", cell);
  }
}

Vector Frame::column(std::size_t index, Selection rows) {
  assert(index < slots_.size() && rows.size() == rows_.size());
  Slot& slot = slots_[index];
  if (slot.cells) return slot.values;
  if (slot.known.empty()) {
    if (slot.evaluator) slot.evaluator->start(*this, count(), position(0));
    slot.values = work_out(index, rows);
    slot.known = make_bitmap(arena_, rows.size(), [&](std::size_t i) { return rows[i]; });
    return slot.values;
  }
  const Selection fresh = make_bitmap(arena_, rows.size(), [&](std::size_t i) { return rows[i] & ~slot.known[i]; });
  if (is_empty(fresh)) return slot.values;
  const VectorBuffer merged(arena_, plan_.type(index), count());
  merged.assign(slot.values, slot.known);
  merged.assign(work_out(index, fresh), fresh);
  for (std::size_t i = 0; i < rows.size(); ++i) slot.known[i] |= fresh[i];
  return slot.values = merged.view();
}

Selection Frame::evaluated_among(std::size_t column, Selection rows) {
  const Slot& slot = slots_[column];
  if (slot.cells) return rows;
  return make_bitmap(arena_, rows.size(),
                     [&](std::size_t i) { return slot.known.empty() ? 0 : rows[i] & slot.known[i]; });
}

std::optional<Datum> Frame::evaluated(std::size_t column, std::size_t row) const {
  const Slot& slot = slots_[column];
  if (!slot.cells && (slot.known.empty() || !test_bit(slot.known.data(), row))) return {};
  return slot.values.at(row);
}

std::span<const std::uint32_t> Frame::partners(const JoinedTable& table) {
  if (const auto found = partners_.find(&table); found != partners_.end()) return found->second;
  const std::span<const std::uint32_t> found = table.find_partners(*this, key_memos_[&table]);
  return partners_[&table] = found;
}

Vector Frame::work_out(std::size_t column, Selection rows) {
  if (const Plan::Joined* from = plan_.joined(column))
    return from->table->values(from->column, partners(*from->table), arena_);
  std::optional<BatchEvaluator>& evaluator = slots_[column].evaluator;
  assert(evaluator || plan_.is_geometry(column));
  return evaluator ? evaluate(column, *evaluator, rows) : areas(rows);
}

// A column is worked out when another asks for it, so a chain of them could be deeper than any stack. It goes on with
// the stack of a new thread, for which this one waits.
Vector Frame::evaluate(std::size_t column, BatchEvaluator& evaluator, Selection rows) {
  constexpr std::size_t max_depth = 400;
  constexpr std::size_t levels_between_columns = 2;
  const std::size_t outer = depth_;
  const std::size_t own = plan_.program(column)->root->height + levels_between_columns;
  const bool needs_stack = outer > 0 && outer + own > max_depth;
  depth_ = needs_stack ? own : outer + own;
  const auto run = [&] { return evaluator.evaluate(rows); };
  const auto start_thread = [&] {
    try {
      return std::async(std::launch::async, run);
    } catch (const std::system_error&) {
      throw Error(ErrorKind::limit,
                  "the computed columns rest on each other in a longer chain than this system allows");
    }
  };
  const Vector values = needs_stack ? start_thread().get() : run();
  depth_ = outer;
  return values;
}

Vector Frame::read_geometry(Selection rows) {
  return block_->cells(plan_.source().attribute_count(), {window_.first, window_.count, rows}, arena_);
}

Vector Frame::areas(Selection rows) {
  const Source& source = plan_.source();
  const VectorBuffer areas(arena_, Type::number(), count());
  const Arena::Mark before_shapes = arena_.mark();
  for_each_geometry(
      source, read_geometry(rows), rows, [&](std::size_t row) { return location(row); },
      [&](std::size_t row, std::string_view bytes) {
        source.geometry->decode(bytes, geometry_);
        if (!geometry_.points.empty()) areas.set(row, Datum(area_of(geometry_)));
      });
  arena_.release(before_shapes);
  return areas.view();
}

Vector Frame::cells(std::size_t column) {
  if (const Plan::Joined* from = plan_.joined(column))
    return from->table->cells(from->column, partners(*from->table), arena_);
  if (plan_.is_computed(column)) {
    // A copy of a column of text keeps its nulls, which the language reads as ''.
    Vector computed = values(column);
    const std::optional<std::size_t> original = plan_.original_of(column);
    if (original && plan_.joined(*original) != nullptr && plan_.type(column) == Type::string()) return cells(*original);
    if (original && computed.may_hold_texts()) computed.valid = cells(*original).valid;
    return computed;
  }
  if (const std::optional<Vector> text = block_->original_text(column, window_, arena_)) return *text;
  const std::optional<Vector>& converted = slots_[column].cells;
  if (!converted) return block_->cells(column, window_, arena_);
  const bool is_respelled =
      plan_.table().types().decoding(column).has_other_spelling() && converted->layout == Vector::Layout::spans;
  return is_respelled ? with_decimal_points(column, *converted) : *converted;
}

Vector Frame::with_decimal_points(std::size_t column, const Vector& cells) {
  const Notation& notation = plan_.table().types().decoding(column).notation;
  std::size_t bytes = 0;
  for_each_row(rows_, [&](std::size_t row) { bytes += cells.spans[row].size(); });
  const Spans texts = write_texts(rows_, count(), bytes, arena_, [&](char* out, std::size_t row) {
    if ((notation.decimal || notation.allows_units) && slots_[column].values.has_value(row)) {
      const char mark = notation.decimal.value_or(is_one_of(',', cells.spans[row]) ? ',' : '.');
      return std::ranges::copy(with_decimal_point(cells.spans[row], mark), out).out;
    }
    return std::ranges::replace_copy(cells.spans[row], out, ',', '.').out;
  });
  return Vector::of(texts, cells.valid);
}

}  // namespace pql
