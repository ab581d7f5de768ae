// One expression over an Arrow stream, on the caller's thread. Unlike a Table, it holds only one batch at a time, and
// leaves a null text missing.
#include <fmt/format.h>

#include "core/access.h"
#include "core/text.h"
#include "eval/column_builder.h"
#include "pql/table.h"
#include "query/doubts/null_text_watch.h"
#include "table/formats/arrow/arrow_cells.h"
#include "table/formats/arrow/arrow_source.h"
#include "table/text/spell.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

/// One column of a stream, read as the values of the language.
class StreamColumn {
 public:
  StreamColumn(const ArrowField& field, std::size_t child) : field_(field), child_(child) {
    if (!field.is_scalar()) throw no_scalar_error(name(), field.type_name());
  }

  const std::string& name() const { return field_.name; }
  bool is_whole() const { return field_.stored.kind == Stored::Kind::whole; }

  /// Whole values are taken to be integers.
  Type declared_type() const {
    if (field_.stored.kind == Stored::Kind::boolean) return Type::boolean();
    return is_whole() ? Type::integer() : field_.stored.is_fractional() ? Type::number() : Type::string();
  }

  /// Whole values come as integers, as numbers or as digits, whichever holds all those of the window.
  Vector read(const ArrowArray& batch, std::size_t first, std::size_t count, Arena& arena) try {
    const Vector cells =
        cells_.read(field_, *batch.children[child_], batch.offset + static_cast<std::int64_t>(first), count, arena);
    const bool are_decimals = cells.layout == Vector::Layout::spans && field_.is_decimal();
    return are_decimals ? parsed(cells, count, arena) : cells;
  } catch (const BadArrowCell& bad) {
    throw Error(ErrorKind::data, fmt::format("the column {} {}", name(), bad.what));
  }

  Vector read_as(Type type, const ArrowArray& batch, std::size_t first, std::size_t count, Arena& arena) {
    const Vector cells = read(batch, first, count, arena);
    const Type found = type_of(cells);
    if (found == type) return cells;
    const Selection rows = all_rows(arena, count);
    if (is_whole() && type == Type::string()) return spell_cells(cells, rows, count, field_.stored.kind, arena);
    const VectorBuffer converted(arena, type, count);
    for_each_row(rows, [&](std::size_t row) {
      if (!cells.has_value(row)) return;
      if (found == Type::integer() && type == Type::number())
        return converted.set(row, Datum(static_cast<double>(cells.at(row).integer())));
      throw Error(
          ErrorKind::type,
          fmt::format("{} was compiled as {}, but its values are of type {}", name(), type.name(), found.name()),
          "convert the values, or compile with the type that they have");
    });
    return converted.view();
  }

  static Type type_of(const Vector& cells) {
    switch (cells.layout) {
      case Vector::Layout::booleans: return Type::boolean();
      case Vector::Layout::integers: return Type::integer();
      case Vector::Layout::numbers: return Type::number();
      default: return Type::string();
    }
  }

 private:
  Vector parsed(const Vector& digits, std::size_t count, Arena& arena) {
    CellBuffer numbers;
    for (std::size_t row = 0; row < count; ++row) {
      if (!digits.has_value(row)) {
        numbers.add_null();
      } else if (!is_whole()) {
        numbers.add_number(parse_number(digits.spans[row]).value_or(0));
      } else if (const std::optional<std::int64_t> whole = parse_whole(digits.spans[row])) {
        numbers.add_whole(*whole);
      } else {
        return digits;
      }
    }
    return numbers.view(0, count, field_.stored.kind, arena);
  }

  const ArrowField& field_;
  std::size_t child_;
  ArrowCells cells_;
};

class StreamWindow final : public ColumnSource {
 public:
  StreamWindow(const Program& program, const std::vector<ArrowField>& fields)
      : program_(program), views_(program.scope->columns().size()) {
    if (fields.size() != program.columns.size()) {
      throw Error(ErrorKind::usage, fmt::format("the stream has {}, but the expression reads {}",
                                                counted(fields.size(), "column"), program.columns.size()));
    }
    for (std::size_t i = 0; i < fields.size(); ++i) columns_.emplace_back(fields[i], i);
  }

  Selection move_to(const ArrowArray& batch, std::size_t first, std::size_t count) {
    arena_.reset();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const std::size_t column = program_.columns[i];
      views_[column] = columns_[i].read_as(program_.scope->columns()[column].type, batch, first, count, arena_);
    }
    return all_rows(arena_, count);
  }

  Vector column(std::size_t index, Selection /*rows*/) override { return views_[index]; }

 private:
  const Program& program_;
  std::vector<StreamColumn> columns_;
  std::vector<Vector> views_;
  Arena arena_;
};

/// Each of integer, number and string holds the whole values of the one before it.
Type widest_type(StreamColumn& column, const ArrowArray& batch, Type so_far) {
  Arena arena;
  const auto rows = static_cast<std::size_t>(batch.length);
  for (std::size_t first = 0; first < rows && so_far != Type::string(); first += host_window_rows, arena.reset()) {
    const Type found =
        StreamColumn::type_of(column.read(batch, first, std::min(host_window_rows, rows - first), arena));
    if (found.kind() > so_far.kind()) so_far = found;
  }
  return so_far;
}

}  // namespace

Schema schema_of_arrow(ArrowArrayStream& rows) {
  ArrowStream stream(rows, name_of_stream(rows));
  const std::vector<ArrowField> fields = stream.fields(false);
  std::vector<StreamColumn> columns;
  Schema schema;
  for (const ArrowField& field : fields) {
    const Type type = columns.emplace_back(field, columns.size()).declared_type();
    schema.push_back({field.name, type, field.stored.kind == Stored::Kind::untyped});
  }
  if (std::ranges::none_of(columns, &StreamColumn::is_whole)) return schema;
  while (const std::shared_ptr<const ArrowArray> batch = stream.next()) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (columns[i].is_whole()) schema[i].type = widest_type(columns[i], *batch, schema[i].type);
    }
  }
  return schema;
}

void evaluate_on_arrow(const Expression& expression, ArrowArrayStream& rows,
                       const std::function<void(const Column&)>& take, std::int64_t first_row) {
  evaluate_on_arrow(expression, rows, take, first_row, nullptr);
}

void evaluate_on_arrow(const Expression& expression, ArrowArrayStream& rows,
                       const std::function<void(const Column&)>& take, std::int64_t first_row,
                       const std::function<void(const Diagnostic&)>& on_warning) {
  constexpr std::size_t max_piece_rows = std::size_t{1} << 18;
  ArrowStream stream(rows, name_of_stream(rows));
  const std::vector<ArrowField> fields = stream.fields(false);
  const std::shared_ptr<const Program>& program = Access::program(expression);
  StreamWindow window(*program, fields);
  BatchEvaluator evaluator(program);
  ExpressionWatch watch(*program);
  NullTextWatch null_texts(program);
  std::int64_t position = 0;
  std::size_t window_rows = 0;
  Arena arena;
  const std::function<void(const Vector&)> look = [&](const Vector& values) {
    if (!on_warning) return;
    arena.reset();
    const std::span<Word> kept = all_rows(arena, window_rows);
    for (std::size_t i = 0; i < kept.size() && program->scope->options().result_type == Type::boolean(); ++i)
      kept[i] &= values.trues(i);
    watch.look(evaluator, window, kept, [&](std::size_t row) { return position + static_cast<std::int64_t>(row); });
    null_texts.look(values, window, window_rows, position);
  };
  while (const std::shared_ptr<const ArrowArray> batch = stream.next()) {
    const auto size = static_cast<std::size_t>(batch->length);
    for (std::size_t start = 0; start < size; start += max_piece_rows) {
      const auto move_to = [&](std::size_t first, std::size_t count) {
        position = first_row + static_cast<std::int64_t>(start + first);
        window_rows = count;
        return window.move_to(*batch, start + first, count);
      };
      take(evaluate_windows(evaluator, window, move_to, program->type(), std::min(max_piece_rows, size - start),
                            first_row + static_cast<std::int64_t>(start), host_window_rows, look));
    }
    first_row += batch->length;
  }
  for (const auto& [warning, row] : watch.warnings([](RowLocation row) { return fmt::format("position {}", row); }))
    on_warning(warning);
  if (const std::optional<Diagnostic> warning = null_texts.warning()) on_warning(*warning);
}

}  // namespace pql
