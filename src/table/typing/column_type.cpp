#include "table/typing/column_type.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/text/short_numbers.h"

namespace pql {
namespace {

using enum CellKind;

constexpr CellKinds textual{leading_zero, too_long, text};
constexpr CellKinds with_point{point, point_or_thousands};
constexpr CellKinds with_comma{comma, comma_or_thousands};
constexpr CellKinds fractional{unmarked, exponent_code, point, point_or_thousands, comma, comma_or_thousands};
constexpr CellKinds beyond_integers{wide,  unmarked,          exponent_code, point, point_or_thousands,
                                    comma, comma_or_thousands};
constexpr CellKinds numeric{integer,           wide, unmarked, exponent_code, point, point_or_thousands, comma,
                            comma_or_thousands};

struct Decision {
  std::string because(const Witness& witness) const {
    return fmt::format("{} is {} because {} holds {}", column.name, with_article(decoding.type),
                       source.name_row(witness.location), string_literal(witness.text));
  }

  void give(Type type, const Wording& why) {
    decoding.type = type;
    decoding.is_given = true;
    decoding.notation.is_lenient = true;
    decoding.note = say("{} is {} because {}", column.name, with_article(type), why);
    decoding.is_whole = type == Type::integer();
    decoding.accepted = type == Type::boolean() ? CellKinds{boolean, integer} : CellKinds{integer};
    if (type != Type::number()) return;
    decoding.accepted = numeric;
    decoding.accepted.add(too_long);
  }

  void as_text() {
    // A column with no plain text is text because it mixes booleans with numbers, or points with commas.
    const Witness* witness = evidence.first(textual);
    if (witness == nullptr) witness = evidence.first(evidence.kinds().has(boolean) ? CellKinds{boolean} : with_comma);
    decoding.note = because(*witness);
    if (!parse_boolean(trimmed(witness->text))) return;
    decoding.boolean_hint = fix("Read the column as booleans", type_option(column.name, "boolean")) +
                            " reads Y and N as true and false, as Patchworks does";
    decoding.note += "; " + without_fixes(decoding.boolean_hint);
  }

  void as_codes() {
    decoding.has_only_codes = true;
    decoding.accepted = {exponent_code};
    decoding.note = because(*evidence.first({exponent_code})) + ", and all its cells are such codes";
  }

  void as_values(Type type, CellKinds accepted, CellKinds shown) {
    decoding.type = type;
    decoding.accepted = accepted;
    decoding.is_whole = accepted.has(integer) && !accepted.has_any(fractional);
    decoding.note = say("{}; {} reads it as text", because(*evidence.first(shown)), type_option(column.name, "string"));
  }

  /// False when the marks in the column turn out to separate thousands.
  bool choose_mark(MarksInUse marks) {
    const CellKinds kinds = evidence.kinds();
    decoding.mark = decoding.notation.decimal.value_or(kinds.has_any(with_comma) ? ',' : '.');
    const bool is_mixed = decoding.notation.is_mixed;
    if (!is_mixed && (kinds.has(point) || kinds.has(comma))) return true;
    const bool is_doubtful =
        kinds.has(comma_or_thousands) || (kinds.has(point_or_thousands) && (marks.comma || kinds.has(comma)));
    decoding.decimal_mark_from_other_columns = is_doubtful || is_mixed;
    if (!is_doubtful || (!is_mixed && (decoding.mark == ',' ? marks.comma && !marks.point : marks.point))) return true;
    const Witness& witness = *evidence.first({kinds.has(comma_or_thousands) ? comma_or_thousands : point_or_thousands});
    decoding.ambiguity =
        Problem(
            "ambiguous-number",
            fmt::format(
                "{} in column {}, at {}, can be read two ways: the '{}' may be a decimal mark or separate thousands",
                string_literal(witness.text), column.name, source.describe_row(witness.location),
                kinds.has(comma_or_thousands) ? ',' : '.'),
            is_mixed ? mixed_notations_hint()
                     : say("name the decimal mark with {} or {} ; or keep the text with {}", option("decimal", ","),
                           option("decimal", "."), type_option(column.name, "string")))
            .at(source.locate(witness.location))
            .with("column", column.name)
            .with("value", witness.text);
    return false;
  }

  void from_evidence(MarksInUse marks) {
    const CellKinds kinds = evidence.kinds();
    if (evidence.is_text()) {
      as_text();
    } else if (kinds.has(boolean)) {
      as_values(Type::boolean(), {boolean}, {boolean});
    } else if (kinds.has(exponent_code) && !kinds.has_any({integer, wide, unmarked}) && !kinds.has_any(with_point) &&
               !kinds.has_any(with_comma)) {
      as_codes();
    } else if (kinds.has_any(fractional)) {
      if (!choose_mark(marks)) return;
      as_values(Type::number(),
                decoding.mark == ',' ? CellKinds{integer, wide, unmarked, exponent_code, comma, comma_or_thousands}
                                     : CellKinds{integer, wide, unmarked, exponent_code, point, point_or_thousands},
                beyond_integers);
    } else if (kinds.has(wide)) {
      as_values(Type::number(), {integer, wide}, {wide});
    } else if (kinds.has(integer)) {
      as_values(Type::integer(), {integer}, {integer});
    } else {
      decoding.is_undecided = true;
    }
  }

  /// Whatever else a column declared whole holds is an error, found when it is read.
  void as_whole() {
    const CellKinds kinds = evidence.kinds();
    if (kinds.has(too_long)) {
      decoding.note = because(*evidence.first({too_long})) + ", which is beyond 2^53; " +
                      type_option(column.name, "number") + " rounds it";
      decoding.is_whole = true;
      return;
    }
    if (kinds.has_any(beyond_integers))
      return as_values(Type::number(), kinds.has_any(fractional) ? numeric : CellKinds{integer, wide}, beyond_integers);
    decoding.type = Type::integer();
    decoding.accepted = {integer};
    decoding.is_whole = true;
    decoding.note = fmt::format("{} is an integer because {} declares it whole", column.name, source.declarer);
    decoding.note += say("; {} reads it as text", type_option(column.name, "string"));
  }

  const Source& source;
  const SourceColumn& column;
  const Evidence& evidence;
  ColumnDecoding decoding;
};

}  // namespace

bool Evidence::is_settled(const Notation& notation) const {
  return notation.is_lenient ? kinds_.has(too_long) : notation.is_mixed ? kinds_.has_any(textual) : is_text();
}

bool Evidence::gather(BlockReader& block, std::size_t column, const Notation& notation, InstructionSet set,
                      Arena& arena) {
  if (is_settled(notation) || block.rows == 0) return false;
  const std::size_t known = witnesses_.size();
  const Vector cells = block.cells(column, {0, block.rows}, arena);
  if (cells.layout == Vector::Layout::spans) {
    gather_text(block, cells.spans, notation, set, arena);
  } else {
    gather_wholes(block, cells, notation);
  }
  return witnesses_.size() > known;
}

void Evidence::gather_text(const BlockReader& block, Spans cells, const Notation& notation, InstructionSet set,
                           Arena& arena) {
  const char mark = notation.decimal.value_or(kinds_.has(comma) ? ',' : '.');
  const std::span<ParsedGroup> groups = arena.allocate<ParsedGroup>(words_for(block.rows));
  parse_short_numbers(set, cells, block.rows, mark, arena.allocate<double>(padded(block.rows)).data(), groups.data());
  const Selection rows = all_rows(arena, block.rows);
  for (std::size_t i = 0; i < groups.size() && !is_settled(notation); ++i) {
    // A cell that the vector parser has read needs no closer look once its kind has been seen.
    Word of_known_kind = groups[i].empty;
    if (kinds_.has(integer)) of_known_kind |= groups[i].parsed & ~groups[i].marked;
    if (kinds_.has(mark == ',' ? comma : point) && !notation.is_mixed) of_known_kind |= groups[i].marked;
    const Word to_classify = rows[i] & ~of_known_kind;
    for_each_row({&to_classify, 1}, [&](std::size_t lane) {
      const std::size_t row = i * word_rows + lane;
      const CellKind kind = classify(cells[row], notation).kind;
      if (!kinds_.has(kind)) note(kind, {block.location(row), abbreviated(cells[row])});
    });
  }
}

/// Of the typed columns, only those of whole numbers leave their type open.
void Evidence::gather_wholes(const BlockReader& block, const Vector& cells, const Notation& notation) {
  if (cells.layout == Vector::Layout::integers || kinds_.has(wide)) return;
  for (std::size_t row = 0; row < block.rows; ++row) {
    const double value = cells.at(row).number();
    const auto whole = static_cast<std::int64_t>(value);
    if (!fits_integer(whole) && !contains(notation.null_values, value))
      return note(wide, {block.location(row), std::to_string(whole)});
  }
}

void Evidence::note(CellKind kind, Witness witness) {
  kinds_.add(kind);
  const auto known = std::ranges::find(witnesses_, kind, &std::pair<CellKind, Witness>::first);
  if (known == witnesses_.end()) {
    witnesses_.emplace_back(kind, std::move(witness));
  } else if (witness.location < known->second.location) {
    known->second = std::move(witness);
  }
}

void Evidence::merge(const Evidence& other) {
  for (const auto& [kind, witness] : other.witnesses_) note(kind, witness);
}

bool Evidence::is_text() const {
  return kinds_.has_any(textual) || (kinds_.has(boolean) && kinds_.has_any(numeric)) ||
         (kinds_.has_any(with_point) && kinds_.has_any(with_comma));
}

const Witness* Evidence::first(CellKinds among) const {
  const Witness* earliest = nullptr;
  for (const auto& [kind, witness] : witnesses_) {
    if (among.has(kind) && (earliest == nullptr || witness.location < earliest->location)) earliest = &witness;
  }
  return earliest;
}

void MarksInUse::add(const Evidence& column) {
  if (column.is_text()) return;
  point = point || column.kinds().has(CellKind::point);
  comma = comma || column.kinds().has(CellKind::comma);
}

Wording mixed_notations_hint() {
  return "these files may differ in their decimal marks, so first copy each alone, with " +
         command("query", "FILE", {{"output", "COPY.csv"}});
}

ColumnDecoding decide_decoding(const Source& source, const SourceColumn& column, std::optional<Type> forced,
                               const Notation& notation, const Evidence& evidence, MarksInUse marks) {
  Decision decision{source, column, evidence, {.notation = notation}};
  const Stored& stored = column.stored;
  if (column.known_type) {
    decision.give(*column.known_type, "");
    decision.decoding.note = {};
    decision.decoding.is_whole |= stored.kind == Stored::Kind::whole || column.is_whole;
    decision.decoding.is_undecided = column.has_no_values;
    decision.decoding.has_missing_text = true;
  } else if (forced) {
    decision.give(*forced, "it was given that type");
    if (forced->is_numeric() && stored.kind == Stored::Kind::untyped) decision.choose_mark(marks);
    // Both marks are accepted, so only a survey would notice one that is ambiguous.
    decision.decoding.decimal_mark_from_other_columns = forced->is_numeric() && source.may_have_decimal_commas;
  } else if (stored.kind == Stored::Kind::untyped) {
    decision.from_evidence(marks);
  } else if (stored.kind == Stored::Kind::whole) {
    decision.as_whole();
  } else {
    decision.give(stored.is_textual()                    ? Type::string()
                  : stored.kind == Stored::Kind::boolean ? Type::boolean()
                                                         : Type::number(),
                  say("{} declares it so; {} changes that", source.declarer,
                      type_option(column.name, stored.is_textual() ? "number" : "string")));
  }
  return std::move(decision.decoding);
}

}  // namespace pql
