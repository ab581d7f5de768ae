// Sorts more records than memory holds, on all threads.
//
// Each worker fills a buffer, sorts it and stores it as a run: in memory while there is room, and then in a temporary
// file. A run is cut into pages, and the first key of each page is kept at hand. Those keys, sorted, are a sample of
// all the keys, and every so many of them is a bound between two ranges. A range is read by taking from each run the
// pages that overlap it, and sorting their records. So the ranges can be read at once, and need no merging with each
// other.
//
// A range spans about a page of each run. If there are so many runs that a range would not fit the memory, they are
// first merged into fewer, in a new file. If the index of the pages' keys grows too large, every second key is dropped,
// which doubles the pages.
#pragma once

#include <deque>
#include <mutex>

#include "core/os.h"
#include "query/exec/pipeline.h"
#include "query/sort/records.h"

namespace pql {

class Sorter {
 public:
  /// With a `limit`, only so many of the first records are sure to be kept.
  Sorter(std::size_t memory, Workforce workforce, std::optional<std::uint64_t> limit = {});

  /// The way in for one worker.
  class Feed {
   public:
    explicit Feed(Sorter& sorter) : sorter_(sorter) {}

    /// The key and the payload must lie in buffers, since their padding is read.
    void add(std::string_view key, std::size_t stem_size, std::string_view payload);
    /// Sorting a run takes as long as reading many blocks. This lets it be done when no other thread has to wait for
    /// it.
    void make_room_if_nearly_full();
    /// Stores what it holds, and frees its room.
    void flush();
    /// Empty, or the key of a record after which none can be within the limit.
    std::string_view cutoff() const { return cutoff_; }

   private:
    friend class Sorter;
    void make_room();
    void sort_and_cut();

    Sorter& sorter_;
    Records records_;
    std::string cutoff_;
  };

  /// Any thread may ask. The feed lasts until `finish`.
  Feed& new_feed();
  void finish();

  std::size_t range_count() const { return bounds_.size() + 1; }
  /// Replaces the contents of `out` with a range's records, in order. Threads may call it at once.
  void read_range(std::size_t range, Records& out) const;
  /// As many as can each hold a range within the memory.
  unsigned reading_threads() const { return reading_threads_; }

  /// Gets a range's records and the number of those before them. It gives false to end the pass.
  using RangeWorker = std::function<bool(const Records& records, std::uint64_t earlier, const OrderTicket& ticket)>;
  void for_each_range(const std::function<RangeWorker()>& make_worker) const;

 private:
  struct Run {
    std::string_view first_stem(std::size_t page) const;
    std::size_t index_bytes() const { return stems.size() + 2 * sizeof(std::size_t) * pages.size(); }
    void double_pages();

    /// Empty when the run is in the file.
    Bytes held;
    std::uint64_t file_offset = 0;
    /// Where each page starts, and where the last ends.
    std::vector<std::size_t> pages = {0};
    Bytes stems;
    std::vector<std::size_t> stem_ends;
  };

  void store(Records& sorted);
  /// The records must sort after those that the run has. If `file` is null, the run must be new, and is held in memory.
  void append(Run& run, const Records& sorted, std::size_t page_bytes, os::File* file);
  void thin_out_index();
  /// How many runs a range can span.
  std::size_t max_runs() const;
  void merge_runs(std::size_t at_once);
  void choose_bounds();

  std::size_t memory_;
  Workforce workforce_;
  std::optional<std::uint64_t> limit_;
  std::size_t run_bytes_;

  std::mutex mutex_;
  std::size_t page_bytes_;
  std::size_t index_bytes_ = 0;
  std::size_t max_index_bytes_;
  std::deque<Feed> feeds_;
  std::deque<Run> runs_;
  std::size_t held_bytes_ = 0;
  std::optional<os::File> file_;
  std::uint64_t file_bytes_ = 0;

  std::vector<std::string_view> bounds_;
  unsigned reading_threads_ = 1;
};

}  // namespace pql
