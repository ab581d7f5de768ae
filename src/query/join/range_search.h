// Finds the row of a joined table whose ranges hold a row's values, among the rows that have its key.
//
// A key's rows are sorted by the low end of their first range. A search goes back from the last row that starts at or
// below the value, for as long as some row may still reach it. With one range, that is a single step.
#pragma once

#include <optional>
#include <vector>

#include "core/hash.h"
#include "core/vector.h"

namespace pql {

class RangeSearch {
 public:
  explicit RangeSearch(std::size_t ranges = 0) : texts_(ranges) {}

  /// Rows are numbered from 0 as they come. `ends` has the low and the high end of each range, and a missing or empty
  /// one is open. False, with nothing added, if a low end is above its high one.
  bool add(std::uint32_t key, std::span<const Datum> ends);
  /// Gives two rows of one key that overlap, the earlier first, if there are any.
  std::optional<std::pair<std::size_t, std::size_t>> build();
  /// Such as `10..20`.
  std::string describe(std::size_t row) const;
  std::size_t memory() const;

  /// Sets one range's values among the `coordinates`, which have a number for each range of each row.
  void set_coordinates(std::size_t range, const Vector& values, std::span<double> coordinates) const;
  /// Turns the number of each row's key into that of its partner. `HashSlots::absent` stands for none.
  void find(std::span<std::uint32_t> keys, const double* coordinates) const;

 private:
  struct Interval {
    double low;
    double high;
  };
  struct Entry {
    double low;
    /// The highest end of the first range, among the key's rows up to this one.
    double reach;
    std::uint32_t key;
    std::uint32_t row;
  };

  std::span<const Interval> intervals_of(std::size_t row) const {
    return std::span(intervals_).subspan(row * texts_.size(), texts_.size());
  }
  /// NaN if the value can be in no range.
  double coordinate(std::size_t range, Datum value) const;
  std::uint32_t find_row(std::uint32_t key, const double* coordinates) const;
  void make_intervals();
  bool overlap(std::size_t a, std::size_t b) const;

  std::vector<std::uint32_t> keys_;
  std::vector<Datum> ends_;
  Arena strings_;
  /// For each range of text, all its ends in order. Their positions stand for them.
  std::vector<std::vector<std::string_view>> texts_;
  std::vector<Interval> intervals_;
  std::vector<Entry> entries_;
  /// The first entry of each key, and the end.
  std::vector<std::size_t> key_starts_;
};

}  // namespace pql
