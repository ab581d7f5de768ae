#include "query/join/joined_table.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "query/exec/stage.h"
#include "table/text/spell.h"

namespace pql {
namespace {

/// A computed key is worked out only for the selected rows, since it may fail on the others. There it is missing.
Vector key_values(Frame& frame, std::size_t column) {
  if (frame.is_stored(column) || count_rows(frame.rows()) == frame.count()) return frame.values(column);
  Vector values = frame.values(column);
  if (values.layout == Vector::Layout::constant) return values;
  const auto is_known = [&](std::size_t i) { return values.present(i) & frame.rows()[i]; };
  values.valid = make_bitmap(frame.arena(), frame.rows().size(), is_known).data();
  return values;
}

/// False for a part that is missing or empty.
bool add_key_part(Bytes& key, Datum value) {
  if (value.is_missing() || (value.tag() == Tag::string && value.string().empty())) return false;
  pack_key_value(key, value.tag() == Tag::integer ? Datum(static_cast<double>(value.integer())) : value);
  return true;
}

/// The keys of a window's rows. That of a row with a missing or empty part is empty, and matches nothing.
class WindowKeys {
 public:
  WindowKeys(Frame& frame, std::span<const std::size_t> columns) {
    std::vector<Vector> parts;
    for (const std::size_t column : columns) parts.push_back(key_values(frame, column));
    // A join on ranges alone has one key for all rows.
    if (parts.empty()) parts.push_back(Vector::of(Datum(true)));
    ends_ = frame.arena().allocate<std::size_t>(frame.count());
    hashes_ = frame.arena().allocate<std::uint64_t>(frame.count());
    for (std::size_t row = 0; row < frame.count(); ++row) {
      const std::size_t start = bytes_.size();
      for (const Vector& part : parts) {
        if (add_key_part(bytes_, part.at(row))) continue;
        bytes_.resize(start);
        break;
      }
      ends_[row] = bytes_.size();
    }
    // Bytes are slow to read just after they were written.
    for (std::size_t row = 0; row < frame.count(); ++row) hashes_[row] = hash_bytes(key(row));
  }

  std::string_view key(std::size_t row) const {
    const std::size_t start = row == 0 ? 0 : ends_[row - 1];
    return {bytes_.data() + start, ends_[row] - start};
  }
  /// That of the last row, for any beyond it.
  std::uint64_t hash(std::size_t row) const { return hashes_[std::min(row, hashes_.size() - 1)]; }

 private:
  Bytes bytes_;
  std::span<std::size_t> ends_;
  std::span<std::uint64_t> hashes_;
};

/// How many rows ahead a slot of the hash table is fetched.
constexpr std::size_t fetched_ahead = 16;

}  // namespace

bool differ_as_codes(std::string_view a, std::string_view b) {
  const auto fraction = [](std::string_view text) {
    return trimmed(text.substr(std::min(text.find_first_of(".,"), text.size())));
  };
  return a.size() != b.size() && fraction(a).size() != fraction(b).size() &&
         fraction(a).find_first_not_of(".,0") != std::string_view::npos;
}

std::string describe_key(Frame& frame, std::span<const std::size_t> columns, std::size_t row) {
  std::vector<std::string> parts;
  for (const std::size_t column : columns) {
    const Datum value = frame.values(column).at(row);
    parts.push_back(value.tag() == Tag::number ? fmt::to_string(value.number()) : brief_literal(value));
  }
  return parts.size() == 1 ? parts[0] : "(" + joined(parts, ", ") + ")";
}

class JoinedTable::Loader final : public Stage {
 public:
  Loader(JoinedTable& table, std::size_t max_bytes) : table_(table), max_bytes_(max_bytes) {}

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<Worker>(*this); }

  void build_indexes() {
    if (const auto overlap = table_.ends_.empty() ? std::nullopt : table_.ranges_.build())
      refuse_overlap(overlap->first, overlap->second);
    const auto repeat = table_.integers_.build({integers_.data(), integers_.size()});
    if (repeat)
      refuse_repeat(std::to_string(integers_[repeat->first]), locations_[repeat->first], locations_[repeat->second]);
  }

 private:
  /// A window's vector, and where it goes: to `texts` unless that is null.
  struct ToHold {
    Vector vector;
    Buffer<Datum>* values;
    Texts* texts;
  };

  struct Worker final : StageWorker {
    explicit Worker(Loader& owner) : loader(owner) {}

    void process(Frame& frame, const OrderTicket& /*ticket*/) override {
      if (!loader.table_.has_integer_key_) keys.emplace(frame, loader.table_.own_keys_);
      vectors.clear();
      for (auto& [index, column] : loader.table_.columns_) {
        const OutputField field = loader.table_.plan_.field(index);
        vectors.push_back(
            {frame.values(index), &column.values, field.type == Type::string() ? &column.strings : nullptr});
        const bool is_spelled = field.type == Type::string() || loader.table_.spelled_columns_.contains(index);
        if (field.is_written_by_value || !is_spelled) continue;
        vectors.push_back(
            {spell_cells(frame.cells(index), frame.rows(), frame.count(), field.stored.kind, frame.arena()), nullptr,
             &column.texts});
      }
    }

    bool commit(Frame& frame, const OrderTicket& ticket) override {
      ticket.wait();
      loader.add(frame, keys, vectors);
      return true;
    }

    Loader& loader;
    std::optional<WindowKeys> keys;
    std::vector<ToHold> vectors;
  };

  /// Gives the rows that have one.
  std::span<const std::uint32_t> add_keys(Frame& frame, const std::optional<WindowKeys>& keys) {
    const std::span<std::uint32_t> rows = frame.arena().allocate<std::uint32_t>(frame.count());
    const Vector integers = keys ? Vector() : frame.values(table_.own_keys_[0]);
    std::size_t count = 0;
    for (std::uint32_t row = 0; row < rows.size(); ++row) {
      if (keys ? keys->key(row).empty() : !integers.has_value(row)) continue;
      if (keys) {
        table_.keys_.prefetch(keys->hash(row + fetched_ahead));
        const std::size_t partner = table_.keys_.find_or_add(keys->key(row), keys->hash(row));
        if (!table_.ends_.empty()) add_ranges(frame, row, partner);
        Wording hint;
        for (SpelledKey& key : table_.spelled_keys) {
          const std::string_view text = frame.stored_cells(key.own).at(row).string();
          key.texts.push_back(table_.strings_.copy(text));
          if (differ_as_codes(text, key.texts[partner]))
            hint = say("if {} and {} are different codes, {} keeps them apart", brief_literal(key.texts[partner]),
                       brief_literal(text), key.as_text);
        }
        if (partner < locations_.size() && table_.ends_.empty())
          refuse_repeat(describe_key(frame, table_.own_keys_, row), frame.location(row), locations_[partner], hint);
      } else {
        integers_.push_back(integers.at(row).integer());
      }
      locations_.push_back(frame.location(row));
      rows[count++] = row;
    }
    return rows.first(count);
  }

  void add_ranges(Frame& frame, std::size_t row, std::size_t key) {
    std::vector<Datum> ends;
    for (const std::optional<std::size_t> column : table_.ends_)
      ends.push_back(column ? frame.values(*column).at(row) : Datum());
    if (table_.ranges_.add(static_cast<std::uint32_t>(key), ends)) return;
    const Source& source = table_.plan_.source();
    throw Problem(
        "bad-range",
        say("{}: the range at {} ends below its start", option("join"), source.describe_row(frame.location(row))),
        say("mend the row, or name the low end first, as in {}", option("on", "X", "LOW..HIGH")))
        .at(source.locate(frame.location(row)));
  }

  [[noreturn]] void refuse_overlap(std::size_t earlier, std::size_t later) const {
    const Source& source = table_.plan_.source();
    throw Problem("bad-range",
                  say("{}: the range {} at {} overlaps {} at {}, so a row in both would count twice", option("join"),
                      table_.ranges_.describe(earlier), source.name_row(locations_[earlier]),
                      table_.ranges_.describe(later), source.describe_row(locations_[later])),
                  say("a range takes in its low end and not its high one; mend the rows, or name more columns in {}",
                      option("on")))
        .at(source.locate(locations_[later]))
        .see(source.locate(locations_[earlier]), "the range that it overlaps");
  }

  void add(Frame& frame, const std::optional<WindowKeys>& keys, std::span<const ToHold> vectors) {
    constexpr std::size_t bytes_for_an_integer = 44;  // itself, its place and up to four slots
    const std::span<const std::uint32_t> rows = add_keys(frame, keys);
    for (const ToHold& each : vectors) {
      each.vector.visit([&](auto value_at) {
        for (const std::uint32_t row : rows) {
          const Datum value = value_at(row);
          each.texts != nullptr ? each.texts->push_back(value)
                                : each.values->push_back(copy_into(table_.strings_, value));
          bytes_ += sizeof(Datum) + (value.tag() == Tag::string ? value.string().size() : 0);
        }
      });
    }
    const bool has_too_many = locations_.size() >= no_partner;
    if (has_too_many ||
        bytes_ + table_.keys_.memory() + table_.ranges_.memory() + integers_.size() * bytes_for_an_integer > max_bytes_)
      throw std::bad_alloc();
  }

  [[noreturn]] void refuse_repeat(const std::string& key, RowLocation location, std::int64_t earlier,
                                  const Wording& hint = {}) const {
    const Source& source = table_.plan_.source();
    throw Problem("repeated-key",
                  say("{}: the key {} is at both {} and {}, so a row with that key would count twice", option("join"),
                      key, source.name_row(earlier), source.describe_row(location)),
                  !hint.empty() ? hint
                                : say("name more columns in {}, or first make one row for each key with {}",
                                      option("on"), option("by")))
        .at(source.locate(location))
        .see(source.locate(earlier), "the first row with that key")
        .with("key", key);
  }

  JoinedTable& table_;
  std::size_t max_bytes_;
  std::size_t bytes_ = 0;
  Buffer<RowLocation> locations_;
  Buffer<std::int32_t> integers_;
};

void JoinedTable::add_key(std::size_t theirs, Type their_type, std::size_t own) {
  has_integer_key_ = own_keys_.empty() && their_type == Type::integer() && plan_.type(own) == Type::integer();
  their_keys_.push_back(theirs);
  own_keys_.push_back(own);
}

void JoinedTable::add_range(std::size_t theirs, std::optional<std::size_t> low, std::optional<std::size_t> high) {
  has_integer_key_ = false;
  spelled_keys.clear();
  their_keys_.push_back(theirs);
  ends_.insert(ends_.end(), {low, high});
  ranges_ = RangeSearch(ends_.size() / 2);
}

void JoinedTable::load(std::size_t max_bytes) try {
  for (const std::size_t column : plan_.typed_columns()) columns_[column];
  for (const std::size_t key : own_keys_) {
    plan_.want_values(key);
    plan_.warn_if_text_misused(key, TextUse::matched);
  }
  for (const std::optional<std::size_t> end : ends_) {
    if (end) plan_.want_values(*end);
  }
  plan_.table().rely_on(plan_.typed_columns());
  Loader loader(*this, max_bytes);
  run_stages(plan_, std::array<Stage*, 1>{&loader});
  loader.build_indexes();
  plan_.table().report_later_warnings();
} catch (const std::bad_alloc&) {
  columns_.clear();
  throw Problem("limit-reached", say("{}: {} is too large to hold in memory", option("join"), plan_.source().name),
                say("take fewer of its columns with {}, or join the smaller table to the larger; if the machine has "
                    "room, raise {}",
                    option("select"), option("memory")))
      .at(plan_.source().locate(0));
} catch (Error& error) {
  set_hint(error, adapt_hint(hint_of(error)));
  throw;
}

std::span<const std::uint32_t> JoinedTable::find_partners(Frame& frame, std::shared_ptr<KeyMemo>& memo) const {
  constexpr std::size_t few_keys = 1000;
  const std::span<std::uint32_t> partners = frame.arena().allocate<std::uint32_t>(frame.count());
  if (has_integer_key_) {
    integers_.find(key_values(frame, their_keys_[0]), partners);
  } else if (keys_.size() <= few_keys && !own_keys_.empty() && (!memo || memo->keys.size() <= 4 * few_keys)) {
    if (!memo) memo = std::make_shared<KeyMemo>(plan_.table().tuning().set);
    recall_by_keys(frame, *memo, partners);
  } else {
    find_by_keys(frame, partners);
  }
  if (!ends_.empty()) find_in_ranges(frame, partners);
  return partners;
}

void JoinedTable::find_in_ranges(Frame& frame, std::span<std::uint32_t> partners) const {
  const std::size_t count = ends_.size() / 2;
  const std::span<double> coordinates = frame.arena().allocate<double>(count * partners.size());
  for (std::size_t range = 0; range < count; ++range) {
    ranges_.set_coordinates(range, key_values(frame, their_keys_[own_keys_.size() + range]), coordinates);
  }
  ranges_.find(partners, coordinates.data());
}

void JoinedTable::recall_by_keys(Frame& frame, KeyMemo& memo, std::span<std::uint32_t> partners) const {
  std::vector<Vector> parts;
  for (const std::size_t column : std::span(their_keys_).first(own_keys_.size())) parts.push_back(frame.values(column));
  const std::span<const std::uint32_t> rows = frame.list_rows();
  const std::span<const std::uint32_t> groups = memo.grouper.find(memo.keys, parts, {}, frame.rows(), rows);
  for (Bytes key; memo.partners.size() < memo.keys.size(); key.clear()) {
    std::string_view packed = memo.keys.key(memo.partners.size());
    bool is_whole = true;
    while (is_whole && !packed.empty()) is_whole = add_key_part(key, unpack_key_value(packed));
    memo.partners.push_back(is_whole ? keys_.find(key.view(), hash_bytes(key.view())) : no_partner);
  }
  std::ranges::fill(partners, no_partner);
  for (std::size_t i = 0; i < rows.size(); ++i) partners[rows[i]] = memo.partners[groups[i]];
}

void JoinedTable::find_by_keys(Frame& frame, std::span<std::uint32_t> partners) const {
  const WindowKeys keys(frame, std::span(their_keys_).first(own_keys_.size()));
  // In three loops, so that many reads from memory are under way at once.
  const std::span<std::uint32_t> guessed = frame.arena().allocate<std::uint32_t>(frame.count());
  std::size_t count = 0;
  for (std::uint32_t row = 0; row < partners.size(); ++row) {
    keys_.prefetch(keys.hash(row + fetched_ahead));
    partners[row] = keys_.guess(keys.hash(row));
    guessed[count] = row;
    count += partners[row] != no_partner ? 1U : 0U;
  }
  for (const std::uint32_t row : guessed.first(count)) __builtin_prefetch(keys_.key(partners[row]).data());
  for (const std::uint32_t row : guessed.first(count)) {
    if (keys_.key(partners[row]) != keys.key(row)) partners[row] = keys_.find(keys.key(row), keys.hash(row));
  }
}

Vector JoinedTable::values(std::size_t column, std::span<const std::uint32_t> partners, Arena& arena) const {
  if (plan_.type(column) == Type::string()) return columns_.at(column).strings.gather(partners, arena);
  const Buffer<Datum>& held = columns_.at(column).values;
  const VectorBuffer values(arena, plan_.type(column), partners.size());
  // The rows with a partner are listed first, so that many reads from memory are under way at once.
  const std::span<std::uint32_t> found = arena.allocate<std::uint32_t>(partners.size());
  std::size_t count = 0;
  for (std::uint32_t row = 0; row < partners.size(); ++row) {
    found[count] = row;
    count += partners[row] != no_partner ? 1U : 0U;
  }
  for (std::size_t i = 0; i < count; ++i) {
    __builtin_prefetch(&held[partners[found[std::min(i + fetched_ahead, count - 1)]]]);
    values.set(found[i], held[partners[found[i]]]);
  }
  return values.view();
}

Vector JoinedTable::cells(std::size_t column, std::span<const std::uint32_t> partners, Arena& arena) const {
  const Texts& texts = columns_.at(column).texts;
  return texts.empty() ? values(column, partners, arena) : texts.gather(partners, arena);
}

void JoinedTable::Texts::push_back(Datum text) {
  const std::size_t begin = bytes_.size();
  bytes_.append(text.string());
  are_words_ = are_words_ && is_words(text.string());
  if (bytes_.size() > UINT32_MAX) throw std::bad_alloc();
  bounds_.push_back(text.is_missing()
                        ? Bounds{1, 0}
                        : Bounds{static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(bytes_.size())});
}

Vector JoinedTable::Texts::gather(std::span<const std::uint32_t> partners, Arena& arena) const {
  std::uint32_t* const begins = arena.allocate<std::uint32_t>(partners.size()).data();
  std::uint32_t* const ends = arena.allocate<std::uint32_t>(partners.size()).data();
  const std::span<Word> valid = make_bitmap(arena, words_for(partners.size()), [&](std::size_t i) {
    Word present = 0;
    for (std::size_t row = i * word_rows; row < std::min(partners.size(), (i + 1) * word_rows); ++row) {
      const Bounds bounds = partners[row] != no_partner ? bounds_[partners[row]] : Bounds{1, 0};
      begins[row] = std::min(bounds.begin, bounds.end);
      ends[row] = bounds.end;
      present |= Word{bounds.begin <= bounds.end} << row % word_rows;
    }
    return present;
  });
  return Vector::of({bytes_.data(), begins, ends, are_words_}, valid.data());
}

}  // namespace pql
