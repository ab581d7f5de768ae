#include "query/frame.h"

#include <fmt/core.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/convert.h"

namespace pql {
namespace {

/// A window whose text for one column is longer is made smaller.
constexpr std::size_t most_window_text = 8 << 20;

void append_cell(Bytes& out, Datum value, bool lists_as_json) {
  switch (value.tag()) {
    case Tag::integer: return out.extend_to(write_integer(out.room_for(number_text_room), value.integer()));
    case Tag::number: return out.extend_to(write_cell_number(out.room_for(number_text_room), value.number()));
    case Tag::string: return out.append(value.string());
    case Tag::missing: return;
    default: break;
  }
  std::string text;
  (lists_as_json ? append_json : append_text)(text, value);
  out.append(text);
}

}  // namespace

Frame::Frame(const Plan& plan) : plan_(plan), slots_(plan.column_count()) {
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    if (plan.is_computed(i)) slots_[i].evaluator.emplace(plan.program(i), plan.table().tuning().set);
  }
}

Selection Frame::move_to(BlockReader& block, std::size_t first, std::size_t count) {
  block_ = &block;
  first_ = first;
  count_ = count;
  arena_.reset();
  texts_used_ = 0;
  for (const std::size_t index : plan_.typed_columns()) convert(index);
  for (std::size_t i = slots_.size(); i > 0 && plan_.is_computed(i - 1); --i) slots_[i - 1].known = {};
  const std::span<Word> rows = all_rows(arena_, count);
  for (const std::size_t filter : plan_.filters()) {
    const Vector passes = column(filter, rows);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] &= passes.trues(i);
  }
  return rows;
}

void Frame::convert(std::size_t index) {
  const OpenTable& table = plan_.table();
  const Reading& reading = table.reading(index);
  Slot& slot = slots_[index];
  slot.cells = block_->cells(index, first_, count_, arena_);
  try {
    slot.values = convert_cells(slot.cells, count_, reading, table.tuning().set, arena_);
  } catch (const Misfit& misfit) {
    if (!table.is_certain(index)) throw Surprise{};
    const std::string cell = brief_literal(slot.cells.spans[misfit.row]);
    throw Error(ErrorKind::data,
                fmt::format("{} at {} holds {}, which is not {}", plan_.name(index),
                            table.source().describe_place(block_->place(first_ + misfit.row)), cell,
                            with_article(reading.type)),
                fmt::format("--null {} reads it as missing, and --type {}=string keeps the column as text", cell,
                            plan_.name(index)));
  }
}

Vector Frame::column(std::size_t index, Selection rows) {
  Slot& slot = slots_[index];
  if (!slot.evaluator) return slot.values;
  if (slot.known.empty()) {
    slot.evaluator->start(*this, count_, block_->first_row + static_cast<std::int64_t>(first_));
    slot.values = slot.evaluator->evaluate(rows);
    slot.known = make_bitmap(arena_, rows.size(), [&](std::size_t i) { return rows[i]; });
    return slot.values;
  }
  const Selection fresh = make_bitmap(arena_, rows.size(), [&](std::size_t i) { return rows[i] & ~slot.known[i]; });
  if (is_empty(fresh)) return slot.values;
  const VectorBuffer merged(arena_, plan_.type(index), count_);
  merged.assign(slot.values, slot.known);
  merged.assign(slot.evaluator->evaluate(fresh), fresh);
  for (std::size_t i = 0; i < rows.size(); ++i) slot.known[i] |= fresh[i];
  return slot.values = merged.view();
}

template <class Spell>
Vector Frame::spell_rows(const Vector& values, Selection rows, Spell spell) {
  Bytes& out = texts_used_ < texts_.size() ? texts_[texts_used_] : texts_.emplace_back();
  ++texts_used_;
  out.clear();
  std::uint32_t* begins = arena_.allocate<std::uint32_t>(count_).data();
  std::uint32_t* ends = arena_.allocate<std::uint32_t>(count_).data();
  for_each_row(rows, [&](std::size_t row) {
    if (out.size() > most_window_text) throw Error(ErrorKind::limit, "too much text for one window");
    begins[row] = static_cast<std::uint32_t>(out.size());
    spell(row, out);
    ends[row] = static_cast<std::uint32_t>(out.size());
  });
  return Vector::of({out.data(), begins, ends},
                    make_bitmap(arena_, rows.size(), [&](std::size_t i) { return values.present(i); }).data());
}

Vector Frame::text(std::size_t index, Selection rows, bool lists_as_json) {
  const bool is_computed = plan_.is_computed(index);
  if (!is_computed && !plan_.typed_columns().contains(index)) return block_->cells(index, first_, count_, arena_);
  const Vector values = column(index, rows);
  if (is_computed && values.layout == Vector::Layout::spans) return values;
  const Spans cells = slots_[index].cells.spans;
  if (!is_computed && !plan_.is_respelled(index)) return Vector::of(cells, values.valid);
  if (is_computed || plan_.table().source().columns[index].is_written_by_value) {
    return values.visit([&](auto value_at) {
      return spell_rows(values, rows,
                        [&](std::size_t row, Bytes& out) { append_cell(out, value_at(row), lists_as_json); });
    });
  }
  const Reading& reading = plan_.table().reading(index);
  return spell_rows(values, rows, [&](std::size_t row, Bytes& out) {
    const std::size_t start = out.size();
    if (reading.notation.decimal && !values.at(row).is_missing())
      return out.append(with_decimal_point(cells[row], *reading.notation.decimal));
    out.append(cells[row]);
    std::replace(out.data() + start, out.data() + out.size(), ',', '.');
  });
}

PassReport scan(const Plan& plan, const std::function<std::unique_ptr<Consumer>()>& make_consumer) {
  const std::vector<std::size_t> columns(plan.read_columns().begin(), plan.read_columns().end());
  const auto make_worker = [&]() -> Worker {
    return [&plan, frame = std::make_shared<Frame>(plan), consumer = std::shared_ptr(make_consumer())](
               BlockReader& block, const Turn& turn) {
      const auto attempt = [&](std::size_t first, std::size_t count) {
        try {
          consumer->attempt(*frame, frame->move_to(block, first, count), turn);
        } catch (Error& error) {
          const std::string place = "at " + plan.table().source().describe_place(block.place(first));
          if (error.row) error.context = error.context.empty() ? place : place + ", " + error.context;
          throw;
        }
      };
      constexpr std::size_t most_window_rows = 8192;
      const bool wants_more = in_windows(block.rows, most_window_rows, attempt, [&] { return consumer->accept(turn); });
      turn.wait();
      consumer->finish_block();
      return wants_more;
    };
  };
  return plan.table().pass(columns, make_worker);
}

}  // namespace pql
