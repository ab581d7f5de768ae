#include "query/column_types.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "eval/batch_evaluator.h"
#include "table/doubts/title.h"
#include "table/text/spell.h"

namespace pql {

std::optional<std::size_t> find_typed_column(const std::string& wanted, std::span<const std::string> names,
                                             bool forgives_case) {
  const std::string folded = fold_case(trimmed(wanted));
  const auto is_alike = [&](const std::string& name) {
    return fold_case(trimmed(name)) == folded || is_printed_as(name, wanted);
  };
  auto found = std::ranges::find(names, wanted);
  if (found == names.end() && forgives_case && std::ranges::count_if(names, is_alike) == 1)
    found = std::ranges::find_if(names, is_alike);
  if (found == names.end()) return {};
  return static_cast<std::size_t>(found - names.begin());
}

ColumnTypes::ColumnTypes(const Source& source, const ReadOptions& options, InstructionSet set, Read read)
    : source_(source),
      options_(options),
      set_(set),
      read_(std::move(read)),
      null_values_(values_of_nulls(options.nulls, options.decimal)),
      columns_(source.columns.size()),
      respelling_{.trims = options.trim, .nulls = options.nulls} {}

void ColumnTypes::guess() {
  apply_forced_types();
  apply_dates();
  gather_evidence(all_columns(), true);
}

bool ColumnTypes::is_declared_integer(std::size_t column) const {
  const Stored& stored = source_.columns[column].stored;
  return stored.bits > 0 && stored.bits <= 32;
}

std::optional<std::size_t> ColumnTypes::column_given_a_type(const std::string& name) const {
  const std::vector<std::string> names = source_.attribute_names();
  const std::optional<std::size_t> found = find_typed_column(name, names, options_.forgive_case);
  if (found || options_.ignores_unknown_columns) return found;
  throw Problem(
      "unknown-column",
      say("{} names the column {}, which {} does not have", option("type"), brief_literal(name), source_.name),
      suggest_names(name, names, "columns"))
      .at(source_.locate(0))
      .with("name", name);
}

void ColumnTypes::apply_forced_types() {
  for (const auto& [name, type] : options_.types) {
    if (type.is_list() || type == Type::curve())
      throw Error(ErrorKind::usage, fmt::format("a column cannot be read as {}", with_article(type)));
    if (const std::optional<std::size_t> column = column_given_a_type(name)) columns_[*column].forced = type;
  }
}

void ColumnTypes::apply_dates() {
  for (const auto& [name, given] : options_.dates) {
    const std::optional<std::size_t> found = column_given_a_type(name);
    if (!found) continue;
    const std::size_t column = *found;
    const TextCensus& cells = census(column, false);
    const std::optional<DateOrder> order = given == DateOrder::found ? cells.date_order() : given;
    if (!order) {
      throw Problem(
          "ambiguous-date",
          fmt::format("the dates in {} can be read two ways, as {} at {} can", name,
                      brief_literal(cells.date_witness.text), source_.describe_row(cells.date_witness.location)),
          cells.as_dates(source_, name))
          .at(source_.locate(cells.date_witness.location))
          .with("column", name)
          .with("value", cells.date_witness.text);
    }
    respelling_.dates[column] = {*order, cells.has_times()};
    columns_[column].forced = Type::string();
    columns_[column].as_dates = {cells.has_times() ? Stored::Kind::timestamp : Stored::Kind::date};
  }
}

void ColumnTypes::for_each_text(
    std::span<const std::size_t> columns, bool is_sample,
    const std::function<void(std::size_t column, std::string_view, const TextCensus::LocationOf&)>& visit) {
  std::size_t wanted = is_sample ? sampled_rows : SIZE_MAX;
  read_(columns, is_sample, [&]() -> Worker {
    return {[&, arena = std::make_shared<Arena>()](BlockReader& block, const OrderTicket& ticket) {
      ticket.wait();
      const std::size_t rows = std::min(block.rows, wanted);
      for (const std::size_t column : columns) {
        const auto add = [&](std::size_t first, std::size_t count) {
          arena->reset();
          const Vector cells = spell_cells(block.cells(column, {first, count}, *arena), all_rows(*arena, count), count,
                                           source_.columns[column].stored.kind, *arena);
          for (std::size_t row = 0; row < count; ++row) {
            if (cells.has_value(row)) visit(column, cells.spans[row], [&] { return block.location(first + row); });
          }
        };
        in_windows(rows, rows, add, [] { return true; });
      }
      return (wanted -= rows) > 0;
    }};
  });
}

const TextCensus& ColumnTypes::census(std::size_t column, bool is_sample) {
  std::shared_ptr<TextCensus>& known = is_sample ? columns_[column].sample_census : columns_[column].full_census;
  if (known) return *known;
  const auto found = std::make_shared<TextCensus>(notation_of(column), source_.columns[column].has_only_true_points);
  for_each_text({&column, 1}, is_sample, [&](std::size_t /*column*/, std::string_view text, const auto& location) {
    found->add(text, location);
  });
  return *(known = found);
}

Wording ColumnTypes::guarding_other_columns(Wording hint, std::size_t column) {
  std::vector<std::string> nulls;
  for (const Fix& each : hint.fixes) {
    for (const OptionValue& given : each.options) {
      if (given.option == "null") nulls.push_back(given.value.value_or(""));
    }
  }
  std::vector<std::size_t> others;
  for (std::size_t i = 0; i < source_.attribute_count(); ++i) {
    const Stored::Kind kind = source_.columns[i].stored.kind;
    if (i != column && (kind == Stored::Kind::untyped || kind == Stored::Kind::text) &&
        decoding(i).type == Type::string())
      others.push_back(i);
  }
  if (nulls.empty() || others.empty()) return hint;
  std::set<std::size_t> holders;
  try {
    for_each_text(others, false, [&](std::size_t other, std::string_view text, const auto& /*location*/) {
      if (contains(nulls, trimmed(text))) holders.insert(other);
    });
  } catch (const Error&) {
    return without_fixes(std::move(hint));  // a column that the query may not need cannot be read
  }
  for (const std::size_t other : holders) {
    if (census(other, false).is_mostly_words())
      return without_fixes(std::move(hint)) +
             say("; but that also empties such cells of {}", source_.columns[other].name);
  }
  return hint;
}

Notation ColumnTypes::notation_of(std::size_t column) const {
  const Stored& stored = source_.columns[column].stored;
  if (stored.kind == Stored::Kind::whole || stored.is_fractional())
    return {.allows_comma = true, .is_lenient = true, .nulls = options_.nulls, .null_values = null_values_};
  return {.decimal = options_.decimal,
          .allows_comma = source_.may_have_decimal_commas,
          .is_mixed = source_.mixes_notations && !options_.decimal,
          .allows_units = columns_[column].forced && columns_[column].forced->is_numeric(),
          .nulls = options_.nulls,
          .null_values = null_values_};
}

bool ColumnTypes::takes_evidence(std::size_t column) const {
  const SourceColumn& described = source_.columns[column];
  const std::optional<Type> forced = columns_[column].forced;
  if (forced) return forced->is_numeric() && source_.may_have_decimal_commas;
  return !described.known_type &&
         (described.stored.kind == Stored::Kind::untyped || described.stored.kind == Stored::Kind::whole);
}

bool ColumnTypes::is_final(std::size_t column) const {
  const ColumnState& state = columns_[column];
  const bool is_text = source_.columns[column].stored.kind == Stored::Kind::untyped && state.evidence.is_text() &&
                       !(state.forced && source_.mixes_notations);
  return state.is_surveyed || is_text || !takes_evidence(column);
}

bool ColumnTypes::are_final(const std::set<std::size_t>& columns) const {
  return std::ranges::all_of(columns, [&](std::size_t column) { return is_final(column); });
}

std::set<std::size_t> ColumnTypes::all_columns() const {
  std::set<std::size_t> all;
  for (std::size_t i = 0; i < columns_.size(); ++i) all.insert(all.end(), i);
  return all;
}

PassReport ColumnTypes::gather_evidence(const std::set<std::size_t>& columns, bool first_block_only) {
  std::vector<std::size_t> open;
  std::ranges::copy_if(columns, std::back_inserter(open), [&](std::size_t column) {
    return !is_final(column) && !(first_block_only && is_declared_integer(column));
  });
  std::vector<Evidence> found(open.size());
  const auto make_worker = [&]() -> Worker {
    return {
        [&, seen = found, arena = std::make_shared<Arena>()](BlockReader& block, const OrderTicket& ticket) mutable {
          std::vector<std::size_t> with_new_kinds;
          for (std::size_t i = 0; i < open.size(); ++i, arena->reset()) {
            if (seen[i].gather(block, open[i], notation_of(open[i]), set_, *arena)) with_new_kinds.push_back(i);
          }
          ticket.wait();
          for (const std::size_t i : with_new_kinds) found[i].merge(seen[i]);
          return !first_block_only;
        }};
  };
  PassReport report;
  if (!first_block_only || !open.empty() || source_.is_encoding_assumed)
    report = read_(open, first_block_only, make_worker);
  for (std::size_t i = 0; i < open.size(); ++i) {
    columns_[open[i]].evidence = std::move(found[i]);
    columns_[open[i]].is_surveyed = !first_block_only;
  }
  const MarksInUse marks = marks_in_use();
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    columns_[i].decoding =
        decide_decoding(source_, source_.columns[i], columns_[i].forced, notation_of(i), columns_[i].evidence, marks);
  }
  return report;
}

MarksInUse ColumnTypes::marks_in_use() const {
  MarksInUse marks;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    // The points of a sheet's true numbers say nothing of how its user types.
    const bool had_point = marks.point;
    marks.add(columns_[i].evidence);
    if (source_.columns[i].has_only_true_points) marks.point = had_point;
  }
  return marks;
}

}  // namespace pql
