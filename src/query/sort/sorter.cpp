#include "query/sort/sorter.h"

#include <utility>

#include "query/exec/tasks.h"

namespace pql {
namespace {

constexpr std::size_t usual_page_bytes = 8 << 10;
/// A range this large is sorted within a core's cache.
constexpr std::size_t usual_range_bytes = 1 << 20;

/// The part of the memory that is kept for the pages' keys.
std::size_t room_for_index(std::size_t memory) { return std::min<std::size_t>(memory / 6, 16 << 20); }

/// A sorter's ranges as the blocks of a pass. It has no columns.
class RangeSource final : public Source {
 public:
  struct Reader final : BlockReader {
    explicit Reader(const Sorter& from) : sorter(from) {}

    void load(std::size_t block) override {
      sorter.read_range(block, records);
      rows = records.size();
    }
    Vector cells(std::size_t /*column*/, Window /*window*/, Arena& /*arena*/) override { return {}; }

    const Sorter& sorter;
    Records records;
  };

  explicit RangeSource(const Sorter& sorter) : sorter_(sorter) {}

  std::size_t block_count() const override { return sorter_.range_count(); }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> /*wanted*/) const override {
    return std::make_unique<Reader>(sorter_);
  }

 private:
  const Sorter& sorter_;
};

}  // namespace

// A third of the memory is for the workers' buffers, and half for the runs that are held and the index of all runs.
Sorter::Sorter(std::size_t memory, Workforce workforce, std::optional<std::uint64_t> limit)
    : memory_(memory),
      workforce_(std::move(workforce)),
      limit_(limit),
      run_bytes_(std::min<std::size_t>(memory / 3 / max_workers(workforce_.threads), 8 << 20)),
      page_bytes_(std::min<std::size_t>(run_bytes_ / 16, usual_page_bytes)),
      max_index_bytes_(room_for_index(memory)) {}

Sorter::Feed& Sorter::new_feed() {
  const std::lock_guard lock(mutex_);
  return feeds_.emplace_back(*this);
}

void Sorter::Feed::add(std::string_view key, std::size_t stem_size, std::string_view payload) {
  records_.add(key, stem_size, payload);
  constexpr std::size_t fewest_cut = 256;
  const bool has_many_spare =
      records_.size() / 2 > std::max<std::uint64_t>(sorter_.limit_.value_or(UINT64_MAX), fewest_cut);
  if (records_.memory() >= sorter_.run_bytes_ || has_many_spare) make_room();
}

void Sorter::Feed::make_room_if_nearly_full() {
  if (records_.memory() > sorter_.run_bytes_ / 8 * 7) make_room();
}

void Sorter::Feed::make_room() {
  sort_and_cut();
  if (records_.memory() >= sorter_.run_bytes_ / 2) sorter_.store(records_);
}

void Sorter::Feed::flush() {
  sort_and_cut();
  sorter_.store(records_);
  records_ = {};
}

void Sorter::Feed::sort_and_cut() {
  records_.sort();
  const std::uint64_t limit = sorter_.limit_.value_or(UINT64_MAX);
  if (records_.size() <= limit) return;
  cutoff_ = records_[limit].key();
  records_.keep_first(limit);
}

void Sorter::store(Records& sorted) {
  if (sorted.size() == 0) return;
  Run run;
  std::unique_lock lock(mutex_);
  const std::size_t size = sorted.byte_count();
  const std::size_t page_bytes = page_bytes_;
  const bool is_held = held_bytes_ + size + room_for_index(memory_) <= memory_ / 2;
  os::File* file = nullptr;
  if (is_held) {
    held_bytes_ += size;
  } else {
    if (!file_) file_ = os::File::temporary();
    file = &*file_;
    run.file_offset = std::exchange(file_bytes_, file_bytes_ + size);
  }
  lock.unlock();
  append(run, sorted, page_bytes, file);
  sorted.clear();
  lock.lock();
  index_bytes_ += run.index_bytes();
  runs_.push_back(std::move(run));
  if (index_bytes_ > max_index_bytes_) thin_out_index();
}

void Sorter::append(Run& run, const Records& sorted, std::size_t page_bytes, os::File* file) {
  assert(file != nullptr || run.held.empty());
  constexpr std::size_t written_at_once = 256 << 10;
  Bytes out;
  out.room_for(file == nullptr ? sorted.byte_count() : written_at_once);
  std::size_t end = run.pages.back();
  run.pages.pop_back();
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const Record record = sorted[i];
    if (run.pages.empty() || end - run.pages.back() >= page_bytes) {
      run.pages.push_back(end);
      run.stems.append(record.stem());
      run.stem_ends.push_back(run.stems.size());
    }
    out.append_short(record.bytes());
    end += record.bytes().size();
    if (file == nullptr || (out.size() < written_at_once && i + 1 < sorted.size())) continue;
    const std::lock_guard lock(mutex_);
    file->write_at(run.file_offset + end - out.size(), out.view());
    out.clear();
  }
  run.pages.push_back(end);
  if (file == nullptr) run.held = std::move(out);
}

void Sorter::thin_out_index() {
  page_bytes_ = std::min(2 * page_bytes_, run_bytes_);
  index_bytes_ = 0;
  for (Run& run : runs_) {
    run.double_pages();
    index_bytes_ += run.index_bytes();
  }
  // A run keeps at least one key, so the index may stay too large. It is then not thinned again until it has grown.
  max_index_bytes_ = std::max(max_index_bytes_, index_bytes_ / 2 * 3);
}

void Sorter::Run::double_pages() {
  Run doubled{std::move(held), file_offset, {}};
  for (std::size_t page = 0; page < stem_ends.size(); page += 2) {
    doubled.pages.push_back(pages[page]);
    doubled.stems.append(first_stem(page));
    doubled.stem_ends.push_back(doubled.stems.size());
  }
  doubled.pages.push_back(pages.back());
  *this = std::move(doubled);
}

std::string_view Sorter::Run::first_stem(std::size_t page) const {
  return stems.view().substr(0, stem_ends[page]).substr(page == 0 ? 0 : stem_ends[page - 1]);
}

void Sorter::finish() {
  const auto is_worth_a_thread = [](const Feed& feed) { return feed.records_.size() > 4096; };
  const unsigned threads = std::ranges::count_if(feeds_, is_worth_a_thread) > 1 ? workforce_.threads : 1;
  run_tasks(feeds_.size(), threads, [&] { return [&](std::size_t feed) { feeds_[feed].flush(); }; });
  // A page holds at least one record, so long records make it larger than it was meant to be.
  std::size_t pages = 1;
  for (const Run& run : runs_) pages += run.stem_ends.size();
  page_bytes_ = std::max<std::size_t>({page_bytes_, (held_bytes_ + file_bytes_) / pages, 1});
  while (runs_.size() > max_runs()) merge_runs(max_runs());
  choose_bounds();
}

std::size_t Sorter::max_runs() const {
  constexpr std::size_t ranges_in_memory = 32;
  // Each merging reads and writes all the records. So with very little memory, a range takes more than its share.
  const std::size_t fewest = std::clamp<std::size_t>(2 * usual_range_bytes / page_bytes_, 2, 32);
  return std::max(memory_ / ranges_in_memory / page_bytes_, fewest);
}

// Each batch in turn is made the sorter's only runs, and its ranges are written one after another as a new run.
void Sorter::merge_runs(std::size_t at_once) {
  os::File file = os::File::temporary();
  std::deque<Run> waiting = std::exchange(runs_, {});
  std::deque<Run> merged;
  std::uint64_t offset = 0;
  while (!waiting.empty()) {
    for (; runs_.size() < at_once && !waiting.empty(); waiting.pop_front()) runs_.push_back(std::move(waiting.front()));
    choose_bounds();
    merged.emplace_back().file_offset = offset;
    for_each_range([&] {
      return [&](const Records& records, std::uint64_t /*earlier*/, const OrderTicket& ticket) {
        ticket.wait();
        append(merged.back(), records, page_bytes_, &file);
        return true;
      };
    });
    offset += merged.back().pages.back();
    runs_.clear();
  }
  runs_ = std::move(merged);
  file_ = std::move(file);
}

void Sorter::choose_bounds() {
  bounds_.clear();
  std::vector<std::string_view> stems;
  for (const Run& run : runs_) {
    for (std::size_t page = 0; page < run.stem_ends.size(); ++page) stems.push_back(run.first_stem(page));
  }
  std::ranges::sort(stems, [](std::string_view a, std::string_view b) { return is_key_before(a, b); });
  // A range reads about one page more of each run than it needs, so it should not be much smaller than those.
  // Tiny pages come of a tiny memory, as in the tests, and make tiny ranges.
  const std::size_t usual_pages = page_bytes_ < 1024 ? 2 : usual_range_bytes / std::max(page_bytes_, usual_page_bytes);
  const std::size_t range_pages = std::max({usual_pages, runs_.size(), std::size_t{1}});
  for (std::size_t i = range_pages; i < stems.size(); i += range_pages) {
    if (bounds_.empty() || bounds_.back() != stems[i]) bounds_.push_back(stems[i]);
  }
  // With its entries and what is made of it, a range takes about five times its own bytes.
  const std::size_t range_memory = 5 * range_pages * page_bytes_;
  reading_threads_ = static_cast<unsigned>(std::clamp<std::size_t>(memory_ / 2 / range_memory, 1, workforce_.threads));
}

void Sorter::read_range(std::size_t range, Records& out) const {
  const auto is_before = [&](std::string_view stem) { return range > 0 && is_key_before(stem, bounds_[range - 1]); };
  const auto is_not_after = [&](std::string_view stem) {
    return range == bounds_.size() || is_key_before(stem, bounds_[range]);
  };
  out.clear();
  Bytes read;
  for (const Run& run : runs_) {
    const auto pages_that = [&](auto test) {
      const auto passes = [&](const std::size_t& end) {
        return test(run.first_stem(static_cast<std::size_t>(&end - run.stem_ends.data())));
      };
      return static_cast<std::size_t>(std::partition_point(run.stem_ends.begin(), run.stem_ends.end(), passes) -
                                      run.stem_ends.begin());
    };
    const std::size_t end_page = pages_that(is_not_after);
    if (end_page == 0) continue;
    const std::size_t start = run.pages[std::max<std::size_t>(pages_that(is_before), 1) - 1];
    const std::size_t size = run.pages[end_page] - start;
    if (run.held.empty() && file_) file_->read_whole(run.file_offset + start, {read.resize(size), size});
    std::string_view records = run.held.empty() ? read.view() : run.held.view().substr(start, size);
    // To walk the records would fetch them from memory one at a time.
    for (std::size_t i = 0; i < std::min(size, 4 * page_bytes_); i += 64) __builtin_prefetch(&records[i]);
    // Only the first page and the last can hold records of other ranges.
    std::size_t end = run.pages[end_page - 1] - start;
    while (end < size && is_not_after(Record(&records[end]).stem())) end += Record(&records[end]).bytes().size();
    records = records.substr(0, end);
    while (!records.empty() && is_before(Record(records.data()).stem()))
      records.remove_prefix(Record(records.data()).bytes().size());
    out.add_all(records);
  }
  out.sort();
}

void Sorter::for_each_range(const std::function<RangeWorker()>& make_worker) const {
  const auto adapt = [&]() -> Worker {
    return {[worker = make_worker()](BlockReader& block, const OrderTicket& ticket) {
      return worker(static_cast<RangeSource::Reader&>(block).records, static_cast<std::uint64_t>(block.first_row),
                    ticket);
    }};
  };
  run_pass(RangeSource(*this), {{}, reading_threads_, adapt, workforce_.on_progress});
}

}  // namespace pql
