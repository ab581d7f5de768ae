#pragma once

#include "query/exec/frame.h"
#include "query/join/integer_index.h"
#include "query/join/range_search.h"
#include "query/summary/grouper.h"
#include "query/summary/groups.h"

namespace pql {

/// The keys that one frame has met, and what each has found.
struct KeyMemo {
  explicit KeyMemo(InstructionSet set) : grouper(set) {}

  Grouper grouper;
  Groups keys{{}};
  std::vector<std::uint32_t> partners;
};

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
  /// The same for a value that must lie between two columns of this table. Call it after `add_key`.
  void add_range(std::size_t theirs, std::optional<std::size_t> low, std::optional<std::size_t> high);
  /// Says that a column's cells will be wanted as they are spelled.
  void want_text(std::size_t column) { spelled_columns_.insert(column); }
  /// The columns that are compared with keys, and then those that are compared with ranges.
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

  /// Throws for a key that is repeated, for ranges that overlap, and if the table takes more than `max_bytes`.
  void load(std::size_t max_bytes);

  /// For each row of the frame's window, the number of its partner here. They last as long as the frame's arena.
  /// Only those of the selected rows mean anything. The frame keeps `memo` from one window to the next.
  std::span<const std::uint32_t> find_partners(Frame& frame, std::shared_ptr<KeyMemo>& memo) const;
  Vector values(std::size_t column, std::span<const std::uint32_t> partners, Arena& arena) const;
  /// As `Frame::cells`.
  Vector cells(std::size_t column, std::span<const std::uint32_t> partners, Arena& arena) const;

 private:
  class Loader;

  void find_by_keys(Frame& frame, std::span<std::uint32_t> partners) const;
  /// The same for a table of few keys, such as species or zones.
  void recall_by_keys(Frame& frame, KeyMemo& memo, std::span<std::uint32_t> partners) const;
  /// Turns the number of each row's key into that of its partner.
  void find_in_ranges(Frame& frame, std::span<std::uint32_t> partners) const;

  /// A text for each partner, in one buffer, so that a window's are spans.
  class Texts {
   public:
    void push_back(Datum text);
    bool empty() const { return bounds_.empty(); }
    Vector gather(std::span<const std::uint32_t> partners, Arena& arena) const;

   private:
    /// A missing text ends before it begins.
    struct Bounds {
      std::uint32_t begin;
      std::uint32_t end;
    };

    Bytes bytes_;
    Buffer<Bounds> bounds_;
    bool are_words_ = true;
  };

  struct Column {
    /// The values, in one of these two.
    Buffer<Datum> values;
    Texts strings;
    /// Empty for a column whose values are enough.
    Texts texts;
  };

  Plan plan_;
  std::vector<std::size_t> their_keys_;
  std::vector<std::size_t> own_keys_;
  /// The low and the high end of each range. An end without a column is open.
  std::vector<std::optional<std::size_t>> ends_;
  RangeSearch ranges_;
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
