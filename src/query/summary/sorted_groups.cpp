#include "query/summary/sorted_groups.h"

#include <utility>

#include "query/exec/tasks.h"
#include "query/sort/sort_key.h"
#include "query/summary/value_aggregates.h"
#include "table/text/spell.h"

namespace pql {
namespace {

using Kind = SummaryPlan::Kind;

bool needs_values(const SummaryPlan::Measure& measure) {
  return measure.kind == Kind::median || measure.kind == Kind::distinct;
}

std::size_t share_of_memory(const SummaryPlan& plan, std::size_t memory) {
  return std::ranges::any_of(plan.measures, needs_values) ? memory / 2 : memory;
}

/// In the second sorter a key is a group's, a measure's number and one of these. A value's sort key follows.
enum class Entry : char { count, value };

/// What starts the payload of each of its records.
struct ValueHeader {
  std::uint32_t group_size;
  std::uint32_t stem_size;
  std::uint32_t measure;
  std::uint32_t is_value;
  std::uint64_t count;
  double number;
};

/// Follows the second sorter's records in order, and gives each group's result to the first.
class ValueScan {
 public:
  ValueScan(const SummaryPlan& plan, Sorter::Feed& out) : plan_(plan), out_(out), empty_(plan.make_aggregates()) {
    for (const auto& aggregate : empty_) aggregate->resize(1);
  }

  void add(Record record) {
    const auto header = load_unaligned<ValueHeader>(record.payload().data());
    const std::string_view group = record.key().substr(0, header.group_size);
    if (!current_ || header.measure != current_->measure || group != group_) {
      end_group();
      current_ = header;
      group_ = group;
      tally_ = {};
    }
    if (header.is_value == 0) {
      tally_.count += header.count;
      return;
    }
    if (record.key() != last_key_) ++tally_.different;
    last_key_ = record.key();
    // The counts have all come first, so the middle is known.
    if (tally_.passed <= (tally_.count - 1) / 2) tally_.lower = header.number;
    if (tally_.passed <= tally_.count / 2) tally_.upper = header.number;
    if (std::isnan(header.number)) tally_.lower = header.number;
    tally_.passed += header.count;
  }

  void end_group() {
    if (!current_) return;
    const bool is_median = plan_.measures[current_->measure].kind == Kind::median;
    if (!is_median && tally_.different > INT32_MAX)
      throw Problem("limit-reached", option("distinct") + " passes the limit of 2 billion values");
    Bytes key;
    key.append(group_);
    append_position(key, last_position - current_->measure);
    Bytes payload;
    for (std::size_t i = 0; i < empty_.size(); ++i) {
      if (i != current_->measure) {
        empty_[i]->pack(0, payload);
      } else {
        pack_key_value(payload, is_median ? Datum(median_of(tally_.lower, tally_.upper))
                                          : Datum(static_cast<std::int32_t>(tally_.different)));
      }
    }
    out_.add(key.view(), current_->stem_size, payload.view());
  }

 private:
  struct Tally {
    std::uint64_t count = 0;
    std::uint64_t passed = 0;
    std::uint64_t different = 0;
    double lower = 0;
    double upper = 0;
  };

  const SummaryPlan& plan_;
  Sorter::Feed& out_;
  std::vector<std::unique_ptr<Aggregate>> empty_;
  std::optional<ValueHeader> current_;
  std::string group_;
  std::string last_key_;
  Tally tally_;
};

/// Takes so many packed values off `packed`.
std::string_view take_values(std::string_view& packed, std::size_t count) {
  const std::string_view all = packed;
  for (; count > 0; --count) unpack_key_value(packed);
  return all.substr(0, all.size() - packed.size());
}

}  // namespace

SortedGroups::SortedGroups(SummaryPlan plan, std::size_t memory, const Workforce& workforce)
    : plan_(std::move(plan)),
      threads_(workforce.threads),
      parts_(share_of_memory(plan_, memory), workforce),
      values_(memory / 2, workforce) {}

SortedGroups::Feed::Feed(SortedGroups& groups)
    : plan_(groups.plan_), parts_(groups.parts_.new_feed()), values_(groups.values_.new_feed()) {}

std::size_t SortedGroups::Feed::start_key(std::string_view packed) {
  key_.clear();
  for (std::size_t i = 0; i < plan_.row_keys(); ++i) append_sort_key(key_, unpack_key_value(packed));
  const std::size_t stem_size = key_.size();
  if (plan_.has_across) append_sort_key(key_, unpack_key_value(packed));
  return stem_size;
}

void SortedGroups::Feed::add(Groups& parts, std::uint64_t position,
                             const std::function<std::int64_t(std::size_t)>& location_of) {
  add_values(parts);
  for (std::size_t group = 0; group < parts.size(); ++group)
    add_part(parts, group, position, plan_.watched.empty() ? 0 : location_of(group));
}

void SortedGroups::Feed::add_part(Groups& parts, std::size_t group, std::uint64_t position, RowLocation location) {
  const std::size_t stem_size = start_key(parts.key(group));
  append_position(key_, position);
  payload_.clear();
  for (const auto& aggregate : parts.aggregates()) aggregate->pack(group, payload_);
  payload_.append_short(parts.key(group));
  payload_.append_short(parts.labels(group));
  if (!plan_.watched.empty()) put(payload_, location);
  parts_.add(key_.view(), stem_size, payload_.view());
}

void SortedGroups::Feed::add_values(Groups& parts) {
  for (std::size_t i = 0; i < plan_.measures.size(); ++i) {
    if (needs_values(plan_.measures[i])) add_values(parts, i);
  }
}

void SortedGroups::Feed::add_values(Groups& parts, std::size_t measure) {
  const bool is_median = plan_.measures[measure].kind == Kind::median;
  ValueHeader header{.measure = static_cast<std::uint32_t>(measure)};
  std::optional<std::size_t> current;
  std::uint64_t total = 0;
  const auto add = [&](Entry entry, Datum value, std::uint64_t count) {
    key_.resize(header.group_size);
    put(key_, big_endian(header.measure));
    put(key_, entry);
    append_sort_key(key_, value);
    header.is_value = entry == Entry::value ? 1 : 0;
    header.count = count;
    header.number = value.tag() == Tag::number ? value.number() : 0;
    payload_.clear();
    put(payload_, header);
    values_.add(key_.view(), key_.size(), payload_.view());
  };
  const auto end_group = [&] {
    if (is_median && total > 0) add(Entry::count, {}, std::exchange(total, 0));
  };
  parts.aggregates()[measure]->hand_over_values([&](std::size_t group, Datum value, std::uint64_t count) {
    if (group != current) {
      end_group();
      current = group;
      header.stem_size = static_cast<std::uint32_t>(start_key(parts.key(group)));
      header.group_size = static_cast<std::uint32_t>(key_.size());
    }
    total += count;
    add(Entry::value, value, count);
  });
  end_group();
}

void SortedGroups::add_first_parts(Groups& parts, bool are_whole) {
  if (!are_whole) Feed(*this).add_values(parts);
  const std::size_t tasks = std::min<std::size_t>(parts.size(), threads_);
  run_tasks(tasks, threads_, [&] {
    return [&](std::size_t task) {
      Feed feed(*this);
      for (std::size_t group = parts.size() * task / tasks; group < parts.size() * (task + 1) / tasks; ++group)
        feed.add_part(parts, group, 0, 0);
      feed.parts_.flush();
    };
  });
}

void SortedGroups::finish() {
  values_.finish();
  ValueScan scan(plan_, parts_.new_feed());
  values_.for_each_range([&] {
    return [&](const Records& records, std::uint64_t /*earlier*/, const OrderTicket& ticket) {
      ticket.wait();
      for (std::size_t i = 0; i < records.size(); ++i) scan.add(records[i]);
      return true;
    };
  });
  scan.end_group();
  parts_.finish();
}

void MergedGroups::merge(const Records& records, std::span<MergedSpellings> merged) {
  groups_.clear();
  for (const auto& aggregate : aggregates_) {
    aggregate->resize(0);
    aggregate->resize(records.size() + 1);
  }
  std::string_view last_order;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const Record record = records[i];
    const std::string_view order = record.key().substr(0, record.key().size() - position_bytes);
    const bool is_new = groups_.empty() || is_key_before(last_order, order);
    last_order = order;
    std::string_view rest = record.payload();
    for (const auto& aggregate : aggregates_) aggregate->merge_packed(groups_.size() - (is_new ? 0 : 1), rest);
    // The result of a median is a part with nothing but aggregates.
    if (!is_new && (merged.empty() || rest.empty())) continue;
    const std::string_view key = take_values(rest, plan_.keys.size());
    const std::string_view labels = take_values(rest, plan_.labels.size());
    if (is_new) groups_.push_back({record.stem(), order.substr(record.stem().size()), key, labels});
    for (std::size_t watched = 0; watched < merged.size() && !is_new; ++watched) {
      const std::size_t label = plan_.watched[watched].label;
      merged[watched].compare(load_unaligned<std::int64_t>(rest.data()), key_value_at(labels, label).string(),
                              key_value_at(groups_.back().labels, label).string());
    }
  }
}

void MergedGroups::add_key(std::size_t group, std::size_t key, CellBuffer& cells) const {
  __builtin_prefetch(groups_[std::min(group + 8, groups_.size() - 1)].key.data());
  const Datum value = key_value_at(groups_[group].key, key);
  const SourceColumn& column = plan_.columns[key];
  // A null date was grouped as missing, but later expressions read it as ''.
  if (value.is_missing() && column.known_type == Type::string() && is_empty_text_null(column.stored.kind))
    return cells.add_text("");
  cells.add_value(value, column.stored.kind);
}

void MergedGroups::add_label(std::size_t group, std::size_t label, CellBuffer& cells) const {
  cells.add_value(key_value_at(groups_[group].labels, label), Stored::Kind::text);
}

}  // namespace pql
