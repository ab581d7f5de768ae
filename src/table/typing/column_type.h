// Decides a column's type from the kinds of cell that it holds.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "table/source.h"
#include "table/typing/cell.h"

namespace pql {

/// The kinds of cell seen in a column, and the first cell of each kind.
class Evidence {
 public:
  /// Looks at a column of `block`. True if it showed a new kind of cell.
  bool gather(BlockReader& block, std::size_t column, const Notation& notation, InstructionSet set, Arena& arena);
  /// The order of merging does not matter.
  void merge(const Evidence& other);

  CellKinds kinds() const { return kinds_; }
  /// No later cell can change the type.
  bool is_text() const;
  /// The first cell of any of these kinds. Null when there is none.
  const Witness* first(CellKinds among) const;

 private:
  void gather_text(const BlockReader& block, Spans cells, const Notation& notation, InstructionSet set, Arena& arena);
  void gather_wholes(const BlockReader& block, const Vector& cells, const Notation& notation);
  /// Whether no later cell matters. A column that is declared whole is decided only by a number that is too long.
  bool is_settled(const Notation& notation) const;
  void note(CellKind kind, Witness witness);

  CellKinds kinds_;
  std::vector<std::pair<CellKind, Witness>> witnesses_;
};

/// How a column's cells become values.
struct ColumnDecoding {
  /// Its numbers may have decimal commas, separators or units, which an output must not.
  bool has_other_spelling() const {
    return type.is_numeric() && (mark == ',' || notation.decimal || notation.allows_units);
  }

  Type type = Type::string();
  /// No cell has a value, so the column takes the type that its use needs.
  bool is_undecided = false;
  /// The cells are text only while all of them are codes such as `3E1`, so each must be checked.
  bool has_only_codes = false;
  /// A text may be missing, as a computed one can be. A null text in a file is `''` to the language.
  bool has_missing_text = false;
  /// The type is not a matter of evidence, so a cell that does not fit is an error rather than a wrong guess.
  bool is_given = false;
  /// Every value is a whole number, whatever the type.
  bool is_whole = false;
  /// Whether 1,234 is a fraction was decided by the other columns.
  bool decimal_mark_from_other_columns = false;
  Notation notation;
  char mark = '.';
  CellKinds accepted;
  /// Why the column has this type, and how to change that.
  Wording note;
  /// Empty unless it is text that starts with `Y` or `N`.
  Wording boolean_hint;
  /// The column can be read in two ways, and must not be used.
  std::optional<Error> ambiguity;
};

/// The decimal marks that the numeric columns of a file show beyond doubt.
struct MarksInUse {
  void add(const Evidence& column);

  bool point = false;
  bool comma = false;
};

/// For a source that mixes notations.
Wording mixed_notations_hint();

ColumnDecoding decide_decoding(const Source& source, const SourceColumn& column, std::optional<Type> forced,
                               const Notation& notation, const Evidence& evidence, MarksInUse marks);

}  // namespace pql
