#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "query/join/joined_table.h"
#include "query/stages/stages.h"
#include "table/formats/arrow/arrow_source.h"
#include "table/io/paths.h"

namespace pql {
namespace {

/// The rows without a partner.
struct Unmatched {
  /// With a limit that ends the pass, only the rows that are written count.
  bool is_of_written_rows = false;
  Tally tally;
  std::string first_key;
};

class JoinWorker final : public StageWorker {
 public:
  JoinWorker(const JoinedTable& table, Unmatched& whole) : table_(table), whole_(whole) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override { partners_ = frame.partners(table_); }

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    const auto counts = [&](std::size_t row) {
      return partners_[row] == JoinedTable::no_partner &&
             (!whole_.is_of_written_rows || test_bit(frame.rows().data(), row));
    };
    auto count = static_cast<std::size_t>(std::ranges::count(partners_, JoinedTable::no_partner));
    for (std::size_t row = 0; whole_.is_of_written_rows && row < partners_.size(); ++row)
      count -= partners_[row] == JoinedTable::no_partner && !counts(row) ? 1U : 0U;
    if (count == 0) return true;
    std::size_t first = 0;
    while (!counts(first)) ++first;
    if (block_.tally.count == 0) block_.first_key = describe_key(frame, table_.their_keys(), first);
    block_.tally.add(frame.location(first), count);
    return true;
  }

  void finish_block() override {
    if (whole_.tally.count == 0) whole_.first_key = block_.first_key;
    whole_.tally.add(block_.tally.first_location, block_.tally.count);
    block_ = {};
  }

 private:
  const JoinedTable& table_;
  Unmatched& whole_;
  Unmatched block_;
  std::span<const std::uint32_t> partners_;
};

struct KeyColumn {
  Plan& plan;
  std::size_t column;

  Type type() const { return plan.type(column); }
  std::string name() const { return plan.name(column); }
  /// Whether it is text whose cells are all numbers that a double holds, such as codes with leading zeros.
  bool is_spelled_numbers() const {
    const TextCensus* census =
        plan.is_of_source(column) && type() == Type::string() ? plan.table().census(column, false) : nullptr;
    return census != nullptr && census->is_all_short_numbers();
  }
};

void check_key_types(const KeyColumn& left, const KeyColumn& right) {
  const bool fit = left.type() == right.type() || (left.type().is_numeric() && right.type().is_numeric());
  if (fit || left.plan.field(left.column).has_no_values || right.plan.field(right.column).has_no_values) return;
  const bool is_left_text = left.type() == Type::string();
  const KeyColumn& text = is_left_text ? left : right;
  const KeyColumn& other = is_left_text ? right : left;
  std::string hint = type_option(other.name(), "string") + " compares both as text";
  if (text.type() != Type::string() && text.name() != other.name())
    hint = type_option(text.name(), "string") + " " + hint;
  if (other.type().is_numeric() && text.is_spelled_numbers())
    hint = type_option(text.name(), "number") + " compares both as numbers, so that 007 is 7";
  Error error(ErrorKind::type,
              fmt::format("--on: {} is {} in {}, but {} is {} in {}", left.name(), with_article(left.type()),
                          left.plan.source().name, right.name(), with_article(right.type()), right.plan.source().name),
              std::move(hint));
  set_context(error, text.plan.note(text.column));
  throw Error(std::move(error));
}

class JoinStage final : public Stage {
 public:
  JoinStage(Plan& plan, const Query& query, const Query::Join& join, OpenTable& other)
      : plan_(plan), table_(other), max_bytes_(std::max(query.memory, plan.table().tuning().joined_bytes)) {
    unmatched_.is_of_written_rows = query.limit && query.sort.empty() && !is_summary(query);
    std::set<std::size_t> own_keys;
    for (const auto& [left_name, right_name] : join.on) {
      const KeyColumn left{plan, plan.named(left_name, "--on")};
      const KeyColumn right{table_.plan(), table_.plan().named(right_name, "--on, in " + other.source().name)};
      plan.want_values(left.column);
      plan.warn_if_text_misused(left.column, TextUse::matched);
      check_key_types(left, right);
      table_.add_key(left.column, left.type(), right.column);
      own_keys.insert(right.column);
    }
    const std::string prefix = std::string(without_extension(file_name_of(join.path))) + ".";
    for (const std::size_t column : table_.plan().visible()) {
      if (own_keys.contains(column)) continue;
      std::string name = table_.plan().name(column);
      while (plan.has_name(name)) name.insert(0, prefix);
      plan.add_joined(table_, column, name);
    }
  }

  bool start() override {
    table_.load(max_bytes_);
    return true;
  }

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<JoinWorker>(table_, unmatched_); }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    const Tally& tally = unmatched_.tally;
    if (tally.count == 0) return nullptr;
    plan_.table().warn(remark(
        Severity::warning,
        fmt::format("{} no partner in {}, starting with the key {} at {}",
                    counted(tally.count, "row") + (tally.count == 1 ? " has" : " have"), table_.plan().source().name,
                    unmatched_.first_key, plan_.source().describe_row(tally.first_location)),
        "their joined columns are missing"));
    return nullptr;
  }

 private:
  const Plan& plan_;
  JoinedTable table_;
  std::size_t max_bytes_;
  Unmatched unmatched_;
};

}  // namespace

std::unique_ptr<Stage> join_stage(Plan& plan, const Query& query, const Query::Join& join,
                                  std::unique_ptr<OpenTable>& other) {
  if (join.on.empty()) throw Error(ErrorKind::usage, "--join needs the columns to match", "add --on KEY after it");
  // It is kept, with its final types, for when the query starts again.
  if (!other) {
    const Tuning& tuning = plan.table().tuning();
    other = join.stream != nullptr
                ? std::make_unique<OpenTable>(open_arrow_stream(*join.stream, tuning, join.path), join.reading, tuning)
                : std::make_unique<OpenTable>(join.path, join.reading, tuning);
    other->run([&] { other->settle_types(); });
  }
  return std::make_unique<JoinStage>(plan, query, join, *other);
}

}  // namespace pql
