// Sorts the rows on their way to the writer. Each becomes a record whose key ends in the row's position, so the sort is
// stable, and the order is the same however the rows were shared among the threads.
#include "query/sort/packed_problem.h"
#include "query/sort/packed_rows.h"
#include "query/sort/sort_key.h"
#include "query/sort/sorter.h"
#include "table/text/spell.h"

namespace pql {
namespace {

/// The last byte of a key. With a limit, a row's error waits in its place until the row is known to be written.
enum class Outcome : char { row, error };

class SortWorker final : public StageWorker {
 public:
  SortWorker(const Outlet& outlet, std::span<const SortColumn> columns, Sorter::Feed& feed)
      : outlet_(outlet), columns_(columns), feed_(feed), packer_(outlet) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    values_.clear();
    for (const SortColumn& key : columns_) {
      Vector values = frame.values(key.column);
      // To the language, a file's null text is ''. Here it is missing.
      if (values.may_hold_texts()) values.valid = frame.cells(key.column).valid;
      values_.push_back(with_empty_as_missing(values, frame.rows(), key.stored, frame.arena()));
    }
    if (!feed_.cutoff().empty()) drop_rows_beyond_limit(frame);
    failure_.clear();
    try {
      packer_.pack(frame);
    } catch (Error& error) {
      if (!outlet_.target().limit || frame.count() > 1) throw;
      name_the_row(error, outlet_.plan().source(), frame.location(0));
      pack_problem(failure_, error);
    }
  }

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    std::size_t packed = 0;
    for_each_row(frame.rows(), [&](std::size_t row) {
      make_key(frame, row);
      key_.push_back(static_cast<char>(failure_.empty() ? Outcome::row : Outcome::error));
      feed_.add(key_.view(), key_.size(), failure_.empty() ? packer_.row(packed++) : failure_.view());
    });
    return true;
  }

  void between_blocks() override { feed_.make_room_if_nearly_full(); }

 private:
  void make_key(const Frame& frame, std::size_t row) {
    key_.clear();
    for (std::size_t i = 0; i < columns_.size(); ++i)
      append_sort_key(key_, values_[i].at(row), columns_[i].is_descending);
    append_position(key_, static_cast<std::uint64_t>(frame.position(row)));
  }

  void drop_rows_beyond_limit(Frame& frame) {
    const std::string_view cutoff = feed_.cutoff();
    if (values_[0].layout == Vector::Layout::numbers) drop_by_first_number(frame, cutoff);
    for_each_row(frame.rows(), [&](std::size_t row) {
      make_key(frame, row);
      if (key_.view() > cutoff) set_bit(frame.rows().data(), row, false);
    });
  }

  /// Nearly all the rows go here, without a key being made.
  void drop_by_first_number(Frame& frame, std::string_view cutoff) const {
    const std::optional<double> bound = number_in_sort_key(cutoff, columns_[0].is_descending);
    if (!bound) return;
    const double sign = columns_[0].is_descending ? -1 : 1;
    const double* numbers = values_[0].as<double>();
    for (std::size_t i = 0; i < frame.rows().size(); ++i, numbers += word_rows) {
      Word beyond = 0;
      for (std::size_t lane = 0; lane < word_rows; ++lane) beyond |= Word{sign * numbers[lane] > sign * *bound} << lane;
      frame.rows()[i] &= values_[0].present(i) & ~beyond;
    }
  }

  const Outlet& outlet_;
  std::span<const SortColumn> columns_;
  Sorter::Feed& feed_;
  RowPacker packer_;
  std::vector<Vector> values_;
  Bytes key_;
  Bytes failure_;
};

/// Writes the sorted ranges that one thread reads.
class RangeWriter {
 public:
  explicit RangeWriter(Outlet& outlet) : outlet_(outlet), chunks_(outlet) {}

  bool write(const Records& records, std::uint64_t earlier, const OrderTicket& ticket) {
    constexpr std::size_t max_rows = 2048;
    const std::uint64_t limit = outlet_.target().limit.value_or(UINT64_MAX);
    std::size_t encoded = 0;
    in_windows(
        std::min<std::uint64_t>(records.size(), limit - std::min(earlier, limit)), max_rows,
        [&](std::size_t first, std::size_t count) { encode(records, first, encoded = count); },
        [&] {
          chunks_.end(encoded, ticket);
          return true;
        });
    ticket.wait();
    chunks_.write();
    return earlier + records.size() < limit;
  }

 private:
  void encode(const Records& records, std::size_t first, std::size_t count) {
    rows_.clear();
    for (std::size_t i = first; i < first + count; ++i) {
      const Record record = records[i];
      if (static_cast<Outcome>(record.key().back()) == Outcome::error) throw Error(unpack_problem(record.payload()));
      rows_.push_back(record.payload());
    }
    arena_.reset();
    Bytes& chunk = chunks_.start();
    if (!outlet_.writer().is_full()) encode_packed_rows(outlet_, rows_, arena_, chunk);
  }

  const Outlet& outlet_;
  Outlet::Chunks chunks_;
  Arena arena_;
  std::vector<std::string_view> rows_;
};

class SortStage final : public Stage {
 public:
  SortStage(Plan& plan, std::vector<SortColumn> keys, std::size_t memory, WriteTarget& target)
      : columns_(std::move(keys)),
        outlet_(plan, target, false),
        sorter_(memory, plan.table().workforce(), target.limit) {}

  bool start() override {
    if (outlet_.target().limit == 0) outlet_.plan().table().require_final_types();
    outlet_.open();
    return outlet_.target().limit != 0;
  }

  std::unique_ptr<StageWorker> make_worker() override {
    return std::make_unique<SortWorker>(outlet_, columns_, sorter_.new_feed());
  }

  std::unique_ptr<Source> finish(const PassReport& report) override {
    outlet_.note_complete_pass();
    sorter_.finish();
    sorter_.for_each_range(
        [&] { return std::bind_front(&RangeWriter::write, std::make_shared<RangeWriter>(outlet_)); });
    outlet_.finish(report);
    return nullptr;
  }

 private:
  std::vector<SortColumn> columns_;
  Outlet outlet_;
  Sorter sorter_;
};

}  // namespace

std::vector<SortColumn> sort_columns(Plan& plan, const SortStep& sort) {
  std::vector<SortColumn> columns;
  for (const Query::SortKey& key : sort.keys) {
    const std::string_view name = key.is_descending ? "sort-desc" : "sort";
    const std::size_t column = plan.compute_key({key.expression, option(name)}, "sort");
    if (plan.original_of(column) && plan.type(column) == Type::string())
      plan.warn_if_text_misused(column, TextUse::ordered);
    if (plan.program(column)->root->is_constant()) {
      plan.table().warn(Problem("constant-sort",
                                option(name, key.expression) + " is the same for every row, so it sorts nothing",
                                "name the column without quotes, or as column('NAME')")
                            .with("value", key.expression));
    }
    columns.push_back({column, key.is_descending, plan.field(column).stored.kind});
  }
  return columns;
}

std::unique_ptr<Stage> sorted_write_stage(Plan& plan, std::vector<SortColumn> keys, std::size_t memory,
                                          WriteTarget& target) {
  return std::make_unique<SortStage>(plan, std::move(keys), memory, target);
}

}  // namespace pql
