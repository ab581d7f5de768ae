// A summary's groups, put in order by a sorter, and so on all threads and within the memory.
//
// A record holds a part of a group: its running results over some blocks. The parts of a group sort by their blocks,
// and are merged in that order when they are read. So a sum's additions are the same whenever the groups left their
// hash table. A median or a count of different values has no running result. Its values go to a second sorter, where
// each group's come together in order, and the result joins the group as one last part.
#pragma once

#include "query/sort/sorter.h"
#include "query/summary/summary_plan.h"

namespace pql {

class SortedGroups {
 public:
  SortedGroups(SummaryPlan plan, std::size_t memory, const Workforce& workforce);

  const SummaryPlan& plan() const { return plan_; }

  /// The way in for one worker.
  class Feed {
   public:
    explicit Feed(SortedGroups& groups);

    /// Takes the parts that the rows from `position` on gave. `location_of` a group is that of its first row there, and
    /// is asked only if spellings are watched.
    void add(Groups& parts, std::uint64_t position, const std::function<std::int64_t(std::size_t)>& location_of);
    void make_room_if_nearly_full() {
      parts_.make_room_if_nearly_full();
      values_.make_room_if_nearly_full();
    }

   private:
    friend class SortedGroups;

    void add_part(Groups& parts, std::size_t group, std::uint64_t position, RowLocation location);
    void add_values(Groups& parts);
    /// Gives the size of its stem.
    std::size_t start_key(std::string_view packed);
    void add_values(Groups& parts, std::size_t measure);

    const SummaryPlan& plan_;
    Sorter::Feed& parts_;
    Sorter::Feed& values_;
    Bytes key_;
    Bytes payload_;
  };

  /// Takes the parts that the first rows gave, on all threads. Unless they are `whole`, later rows gave more parts.
  void add_first_parts(Groups& parts, bool are_whole);
  void finish();

  const Sorter& sorter() const { return parts_; }

 private:
  SummaryPlan plan_;
  unsigned threads_;
  Sorter parts_;
  Sorter values_;
};

/// The groups of one range, with their parts merged.
class MergedGroups {
 public:
  struct Group {
    /// Sort keys: of the keys that make the rows, and of the one that makes the columns.
    std::string_view row_order;
    std::string_view column_order;
    /// Packed values.
    std::string_view key;
    std::string_view labels;
  };

  explicit MergedGroups(const SummaryPlan& plan) : plan_(plan), aggregates_(plan.make_aggregates()) {}

  /// The views point into `records`. Spellings that differ between parts are added to `merged`, unless that is empty.
  void merge(const Records& records, std::span<MergedSpellings> merged = {});

  std::span<const Group> all() const { return groups_; }
  /// After the groups it has one more, of nothing.
  const Aggregate& aggregate(std::size_t measure) const { return *aggregates_[measure]; }
  /// Adds a key's value, or the text that it had in the group's first row.
  void add_key(std::size_t group, std::size_t key, CellBuffer& cells) const;
  void add_label(std::size_t group, std::size_t label, CellBuffer& cells) const;

 private:
  const SummaryPlan& plan_;
  std::vector<std::unique_ptr<Aggregate>> aggregates_;
  std::vector<Group> groups_;
};

}  // namespace pql
