#pragma once

#include "query/exec/frame.h"
#include "query/join/integer_index.h"
#include "query/summary/groups.h"

namespace pql {

/// The table of a join. Only its keys and the columns that the query uses are held in memory.
class JoinedTable {
 public:
  static constexpr std::uint32_t no_partner = HashSlots::absent;

  /// Its types must be final.
  JoinedTable(OpenTable& table, std::function<Wording(Wording)> adapt)
      : adapt_hint(std::move(adapt)), plan_(table, {}) {}

  /// See `JoinStep`.
  std::function<Wording(Wording)> adapt_hint;

  /// The plan of the joined table's needed columns.
  Plan& plan() { return plan_; }
  const Plan& plan() const { return plan_; }
  /// `theirs` is a column of the plan that this table is joined to.
  void add_key(std::size_t theirs, Type their_type, std::size_t own);
  /// Says that a column's cells will be wanted as they are spelled.
  void want_text(std::size_t column) { spelled_columns_.insert(column); }
  std::span<const std::size_t> their_keys() const { return their_keys_; }

  /// A key of numbers that this table stores as text, so that `12.1` and `12.10` may be different codes.
  struct SpelledKey {
    /// If the other table stores it so too.
    std::optional<std::size_t> theirs;
    std::size_t own;
    /// The options that read both as text.
    Wording as_text;
    /// For each partner.
    std::vector<std::string_view> texts = {};
  };
  std::vector<SpelledKey> spelled_keys;

  /// Throws for a key that is repeated, and if the table takes more than `max_bytes`.
  void load(std::size_t max_bytes);

  /// For each row of the frame's window, the number of its partner here. They last as long as the frame's arena.
  std::span<const std::uint32_t> find_partners(Frame& frame) const;
  Vector values(std::size_t column, std::span<const std::uint32_t> partners, Arena& arena) const;
  /// As `Frame::cells`.
  Vector cells(std::size_t column, std::span<const std::uint32_t> partners, Selection rows, Arena& arena) const;

 private:
  class Loader;

  struct Column {
    Buffer<Datum> values;
    /// Empty for a column whose values are enough.
    Buffer<Datum> texts;
  };

  Plan plan_;
  std::vector<std::size_t> their_keys_;
  std::vector<std::size_t> own_keys_;
  std::set<std::size_t> spelled_columns_;
  /// One integer in both tables, which is the usual key, has an index of its own.
  bool has_integer_key_ = false;
  IntegerIndex integers_;
  Groups keys_{{}};
  std::map<std::size_t, Column> columns_;
  Arena strings_;
};

/// Whether two spellings of one number differ in the zeros after a fraction. `12` and `12.0` are not meant as codes.
bool differ_as_codes(std::string_view a, std::string_view b);

/// `'SB'`, or `(7, 'SB')` for several columns.
std::string describe_key(Frame& frame, std::span<const std::size_t> columns, std::size_t row);

}  // namespace pql
