// Finds the keys that repeat by sorting them, so that it keeps to the memory. A record is a key and its row's position.
//
// Most keys are one integer, and do not repeat. A bit for each value shows that in a tenth of the time. If a bit is set
// twice, or the bits take too much memory, the pass starts again and sorts.
#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "query/sort/sort_key.h"
#include "query/sort/sorter.h"
#include "query/stages/failed_rows.h"
#include "query/stages/stages.h"
#include "query/summary/groups.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

class SeenIntegers {
 public:
  explicit SeenIntegers(std::size_t memory) : pages_left_(memory / (page_values / 8)) {}

  void add(std::uint32_t value) {
    std::vector<Word>& page = pages_[value / page_values];
    if (page.empty() && pages_left_-- == 0) throw KeysNeedSorting{};
    if (page.empty()) page.resize(words_for(page_values));
    if (test_bit(page.data(), value % page_values)) throw KeysNeedSorting{};
    set_bit(page.data(), value % page_values, true);
  }

 private:
  static constexpr std::size_t page_values = 1 << 20;

  std::vector<std::vector<Word>> pages_{(std::size_t{1} << 32) / page_values};
  std::size_t pages_left_;
};

class IntegerKeyWorker final : public StageWorker {
 public:
  IntegerKeyWorker(std::size_t column, SeenIntegers& seen) : column_(column), seen_(seen) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    reached_ = frame.reached_rows();
    keys_ = frame.values(column_);
  }

  // A missing key counts as 0 here, which at worst leads to the sort.
  bool commit(Frame& /*frame*/, const OrderTicket& /*ticket*/) override {
    std::int32_t* end = of_block_.room_for(count_rows(reached_));
    keys_.visit([&](auto key_at) {
      for_each_row(reached_, [&](std::size_t row) { *end++ = key_at(row).integer_or_boolean(); });
    });
    of_block_.extend_to(end);
    return true;
  }

  void finish_block() override {
    for (std::size_t i = 0; i < of_block_.size(); ++i) seen_.add(static_cast<std::uint32_t>(of_block_[i]));
    of_block_.clear();
  }

 private:
  std::size_t column_;
  SeenIntegers& seen_;
  Selection reached_;
  Vector keys_;
  Buffer<std::int32_t> of_block_;
};

class UniqueWorker final : public StageWorker {
 public:
  UniqueWorker(std::span<const std::size_t> columns, Sorter::Feed& feed) : columns_(columns), feed_(feed) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    reached_ = frame.reached_rows();
    parts_.clear();
    for (const std::size_t column : columns_) parts_.push_back(frame.values(column));
  }

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    for_each_row(reached_, [&](std::size_t row) {
      key_.clear();
      for (const Vector& part : parts_) pack_key_value(key_, part.at(row));
      append_position(key_, static_cast<std::uint64_t>(frame.position(row)));
      payload_.clear();
      put(payload_, frame.location(row));
      feed_.add(key_.view(), key_.size(), payload_.view());
    });
    return true;
  }

  void between_blocks() override { feed_.make_room_if_nearly_full(); }

 private:
  std::span<const std::size_t> columns_;
  Sorter::Feed& feed_;
  Selection reached_;
  std::vector<Vector> parts_;
  Bytes key_;
  Bytes payload_;
};

class UniqueStage final : public Stage {
 public:
  UniqueStage(Plan& plan, const UniqueStep& unique, std::size_t memory, bool must_sort, std::vector<Error>& failures)
      : plan_(plan), sorter_(memory, plan.table().workforce()), failures_(failures) {
    for (const std::string& name : unique.names) {
      const std::size_t column = plan.named(name, option("unique"));
      if (plan.type(column).is_list() || plan.type(column) == Type::curve()) {
        throw Problem("type-mismatch", say("{}: {} is {}, which cannot be a key", option("unique"), name,
                                           with_article(plan.type(column))))
            .with("name", name);
      }
      plan.want_values(column);
      plan.warn_if_text_misused(column, TextUse::matched);
      columns_.push_back(column);
      names_.push_back(column_spelling(plan.name(column)));
    }
    if (!must_sort && columns_.size() == 1 && plan.type(columns_[0]) == Type::integer()) seen_.emplace(memory);
  }

  std::unique_ptr<StageWorker> make_worker() override {
    if (seen_) return std::make_unique<IntegerKeyWorker>(columns_[0], *seen_);
    return std::make_unique<UniqueWorker>(columns_, sorter_.new_feed());
  }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    const FailedRows repeats = find_repeats();
    if (repeats.count() == 0) return nullptr;
    const Error problem = Problem(
        "not-unique",
        fmt::format("{} the {} of an earlier row",
                    counted(repeats.count(), "row") + (repeats.count() == 1 ? " has" : " have"), listed(names_, "and")),
        say("mend the rows, or name more columns in {}", option("unique")));
    std::ranges::move(repeats.as_problems(problem, plan_.source()), std::back_inserter(failures_));
    return nullptr;
  }

 private:
  FailedRows find_repeats() {
    FailedRows repeats(plan_.table());
    std::string last_key;
    RowLocation first_location = 0;
    const auto look_at = [&](Record record) {
      const std::string_view key = record.key().substr(0, record.key().size() - position_bytes);
      const auto location = load_unaligned<RowLocation>(record.payload().data());
      if (key == last_key) {
        repeats.add(position_in(record.key()), location, [&] { return describe(key, first_location); });
      } else {
        last_key = key;
        first_location = location;
      }
    };
    sorter_.finish();
    sorter_.for_each_range([&] {
      return [&](const Records& records, std::uint64_t /*earlier*/, const OrderTicket& ticket) {
        ticket.wait();
        for (std::size_t i = 0; i < records.size(); ++i) look_at(records[i]);
        return true;
      };
    });
    return repeats;
  }

  std::string describe(std::string_view key, RowLocation first) const {
    std::vector<std::string> values;
    values.reserve(names_.size());
    for (const std::string& name : names_) values.push_back(name + " is " + brief_literal(unpack_key_value(key)));
    return listed(values, "and") + ", as at " + plan_.source().name_row(first);
  }

  const Plan& plan_;
  std::vector<std::size_t> columns_;
  std::vector<std::string> names_;
  Sorter sorter_;
  std::optional<SeenIntegers> seen_;
  std::vector<Error>& failures_;
};

}  // namespace

std::unique_ptr<Stage> unique_stage(Plan& plan, const UniqueStep& unique, std::size_t memory, bool must_sort,
                                    std::vector<Error>& failures) {
  return std::make_unique<UniqueStage>(plan, unique, memory, must_sort, failures);
}

}  // namespace pql
