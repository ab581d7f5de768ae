#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "query/join/joined_table.h"
#include "query/stages/stages.h"
#include "query/summary/spellings.h"
#include "syntax/lexer.h"
#include "table/io/paths.h"

namespace pql {
namespace {

/// The rows without a partner, among those that no condition leaves out.
struct Unmatched {
  /// With a limit that ends the pass, only the rows within it count.
  bool is_of_written_rows = false;
  /// How many of them are named.
  std::size_t max_named = 1;
  Tally tally;
  /// One for each of the tally's locations.
  std::vector<std::string> keys;
  /// For each spelled key, the first row that spells it otherwise than its partner does.
  std::map<std::size_t, MergedSpellings> respelled;
};

class JoinWorker final : public StageWorker {
 public:
  JoinWorker(const JoinedTable& table, Unmatched& whole) : table_(table), whole_(whole) {}

  void process(Frame& frame, const OrderTicket& /*ticket*/) override {
    reached_ = frame.reached_rows();
    partners_ = frame.partners(table_);
  }

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    const Selection left = whole_.is_of_written_rows ? frame.rows() : frame.kept_rows();
    const Selection rows =
        make_bitmap(frame.arena(), left.size(), [&](std::size_t i) { return left[i] & reached_[i]; });
    compare_spellings(frame, rows);
    const auto counts = [&](std::size_t row) {
      return partners_[row] == JoinedTable::no_partner && test_bit(rows.data(), row);
    };
    auto count = static_cast<std::size_t>(std::ranges::count(partners_, JoinedTable::no_partner));
    if (count > 0 && count_rows(rows) < partners_.size()) {
      count = 0;
      for_each_row(rows, [&](std::size_t row) { count += counts(row) ? 1U : 0U; });
    }
    if (count == 0) return true;
    block_.tally.count += count;
    for (std::size_t row = 0; row < partners_.size() && block_.keys.size() < whole_.max_named; ++row) {
      if (!counts(row)) continue;
      block_.keys.push_back(describe_key(frame, table_.their_keys(), row));
      block_.tally.locations.push_back(frame.location(row));
    }
    return true;
  }

  void finish_block() override {
    const std::size_t named = std::min(block_.keys.size(), whole_.max_named - whole_.keys.size());
    block_.tally.locations.resize(named);
    whole_.tally.add(block_.tally);
    std::move(block_.keys.begin(), block_.keys.begin() + static_cast<std::ptrdiff_t>(named),
              std::back_inserter(whole_.keys));
    whole_.respelled.merge(block_.respelled);
    block_ = {};
  }

 private:
  void compare_spellings(const Frame& frame, Selection rows) {
    for (std::size_t i = 0; i < table_.spelled_keys.size(); ++i) {
      const JoinedTable::SpelledKey& key = table_.spelled_keys[i];
      if (!key.theirs) continue;
      const Vector cells = frame.stored_cells(*key.theirs);
      for_each_row(rows, [&](std::size_t row) {
        if (partners_[row] == JoinedTable::no_partner) return;
        const std::string_view text = cells.at(row).string();
        if (differ_as_codes(text, key.texts[partners_[row]]) && !block_.respelled.contains(i))
          block_.respelled[i] = {frame.location(row), std::string(text), std::string(key.texts[partners_[row]])};
      });
    }
  }

  const JoinedTable& table_;
  Unmatched& whole_;
  Unmatched block_;
  std::span<const std::uint32_t> partners_;
  Selection reached_;
};

struct KeyColumn {
  Plan& plan;
  std::size_t column;

  Type type() const { return plan.type(column); }
  std::string name() const { return plan.name(column); }
  bool is_number_from_text() const {
    return plan.is_of_source(column) && type() == Type::number() && !plan.is_forced(column) &&
           plan.source().columns[column].stored.kind == Stored::Kind::untyped && !plan.field(column).is_whole &&
           !plan.field(column).is_written_by_value;
  }
  /// Null unless it is a column of text in the table itself.
  const TextCensus* census() const {
    return plan.is_of_source(column) && type() == Type::string() ? plan.table().census(column, false) : nullptr;
  }
};

void check_key_types(const KeyColumn& left, const KeyColumn& right, bool is_range = false) {
  const bool fit = left.type() == right.type() || (left.type().is_numeric() && right.type().is_numeric());
  if (left.plan.is_unknown(left.column) || right.plan.is_unknown(right.column)) return;
  if (fit || left.plan.field(left.column).has_no_values || right.plan.field(right.column).has_no_values) return;
  const bool is_left_text = left.type() == Type::string();
  const KeyColumn& text = is_left_text ? left : right;
  const KeyColumn& other = is_left_text ? right : left;
  std::vector<OptionValue> as_text{{"type", "string", other.name()}};
  if (text.type() != Type::string() && text.name() != other.name())
    as_text.insert(as_text.begin(), {"type", "string", text.name()});
  const TextCensus* const cells = text.census();
  // As text, neither 1.0 nor 001 would match 1, nor true match Y.
  const bool is_sure = other.type() == Type::integer() && cells != nullptr && cells->spells_integers_plainly();
  Wording hint = fix_if(is_sure, "Compare the keys as text", options(as_text)) + " compares both as text";
  if (other.type().is_numeric() && cells != nullptr && cells->is_all_short_numbers())
    hint = fix("Compare the keys as numbers", type_option(text.name(), "number")) +
           " compares both as numbers, so that 007 is 7";
  if (is_range && other.type().is_numeric())
    hint = text.type() == Type::string() ? text.plan.advise_on_numbers(text.column).hint : Wording();
  else if (!left.plan.can_be_typed(left.column) || !right.plan.can_be_typed(right.column))
    hint = say("convert one of them before the join, as with {} or {}",
               option("add", other.name(), "string(" + column_spelling(other.name()) + ")"),
               option("add", text.name(), "number(" + column_spelling(text.name()) + ")"));
  Error error =
      Problem("key-types",
              say("{}: {} is {} in {}, but {} is {} in {}", option("on"), left.name(), with_article(left.type()),
                  left.plan.source().name, right.name(), with_article(right.type()), right.plan.source().name),
              std::move(hint))
          .at(text.plan.source().locate(0))
          .with("column", text.name());
  set_context(error, text.plan.note(text.column));
  throw Error(std::move(error));
}

class JoinStage final : public Stage {
 public:
  JoinStage(Plan& plan, std::size_t memory, const JoinStep& join, OpenTable& other)
      : plan_(plan),
        table_(other, join.adapt_hint),
        max_bytes_(std::max(memory, plan.table().tuning().joined_bytes)),
        in_other_(option("on") + ", in " + other.source().name) {
    if (!plan.table().options().fold) unmatched_.max_named = max_listed_cases;
    if (other.source().has_unknown_columns) plan.allow_unknown_columns();
    std::set<std::size_t> own_keys;
    for (const auto& key : join.on) {
      if (!names_range(key.second)) attempt([&] { own_keys.insert(add_key(their_column(key.first), key.second)); });
    }
    for (const auto& key : join.on) {
      if (names_range(key.second)) attempt([&] { add_range(key.first, key.second); });
    }
    const std::string stem(without_extension(file_name_of(join.path)));
    for (const std::size_t column : table_.plan().visible()) {
      if (own_keys.contains(column)) continue;
      std::string name = table_.plan().name(column);
      while (plan.has_name(name)) name.insert(0, stem + ".");
      plan.add_joined(table_, column, stem, name);
    }
    for (const std::size_t column : own_keys) plan.add_joined(table_, column, stem, {});
  }

  bool start() override {
    unmatched_.is_of_written_rows = plan_.ends_early;
    table_.load(max_bytes_);
    return true;
  }

  std::unique_ptr<StageWorker> make_worker() override { return std::make_unique<JoinWorker>(table_, unmatched_); }

  std::unique_ptr<Source> finish(const PassReport& /*report*/) override {
    for_each_case(unmatched_.tally, false, [&](std::size_t i, std::uint64_t rows) {
      const RowLocation row = unmatched_.tally.locations[i];
      plan_.table().warn(Problem("no-partner",
                                 fmt::format("{} no partner in {}{} the key {} at {}",
                                             counted(rows, "row") + (rows == 1 ? " has" : " have"),
                                             table_.plan().source().name, rows == 1 ? ":" : ", starting with",
                                             unmatched_.keys[i], plan_.source().describe_row(row)),
                                 "their joined columns are missing")
                             .at(plan_.source().locate(row))
                             .see(table_.plan().source().locate(0), "the joined table")
                             .with("rows", rows)
                             .with("key", unmatched_.keys[i]));
    });
    for (const auto& [i, found] : unmatched_.respelled) {
      const JoinedTable::SpelledKey& key = table_.spelled_keys[i];
      plan_.table().warn(plan_.source()
                             .cell_error("merged-spellings", plan_.heading(key.theirs.value_or(0)), found.location,
                                         fmt::format("holds {}, and is joined to {} in {}, since they are one number",
                                                     brief_literal(found.here), brief_literal(found.earlier),
                                                     table_.plan().source().name),
                                         say("if they are codes, {} keeps them apart", key.as_text))
                             .with("value", found.here));
    }
    return nullptr;
  }

 private:
  /// After a mistake in a key, a dry run still knows the joined columns.
  template <class Work>
  void attempt(Work work) try {
    work();
  } catch (const Error& error) {
    if (!plan_.on_mistake) throw;
    plan_.on_mistake(error);
  }

  bool names_range(const std::string& name) const {
    return name.find("..") != std::string::npos && !table_.plan().has_name(name);
  }

  KeyColumn their_column(const std::string& name) {
    const std::size_t column = plan_.named(name, option("on"));
    plan_.want_values(column);
    return {plan_, column};
  }

  /// Gives the joined table's column.
  std::size_t add_key(const KeyColumn& left, const std::string& right_name) {
    const KeyColumn right{table_.plan(), table_.plan().named(right_name, in_other_)};
    plan_.warn_if_text_misused(left.column, TextUse::matched);
    check_key_types(left, right);
    table_.add_key(left.column, left.type(), right.column);
    if (right.is_number_from_text()) {
      std::vector<OptionValue> as_text{{"type", "string", left.name()}};
      if (right.name() != left.name()) as_text.push_back({"type", "string", right.name()});
      const bool is_sure =
          left.is_number_from_text() && plan_.can_be_typed(left.column) && right.plan.can_be_typed(right.column);
      table_.spelled_keys.push_back({left.is_number_from_text() ? std::optional(left.column) : std::nullopt,
                                     right.column, fix_if(is_sure, "Read the column as text", options(as_text))});
    }
    return right.column;
  }

  void add_range(const std::string& left_name, std::string_view range) {
    const std::size_t dots = range.find("..");
    if (left_name == range || trimmed(range) == "..")
      throw Problem("wrong-usage", "a range needs a column and its two ends",
                    "write " + option("on", "AGE", "LOW..HIGH"));
    const KeyColumn left = their_column(left_name);
    if (!left.type().is_numeric() && left.type() != Type::string())
      throw Problem("key-types",
                    say("{}: {} is {}, which has no range", option("on"), left.name(), with_article(left.type())));
    plan_.warn_if_text_misused(left.column, TextUse::ordered);
    const auto end_named = [&](std::string_view name) -> std::optional<std::size_t> {
      if (name.empty()) return {};
      const KeyColumn end{table_.plan(), table_.plan().named(std::string(name), in_other_)};
      check_key_types(left, end, true);
      return end.column;
    };
    const std::optional<std::size_t> low = end_named(trimmed(range.substr(0, dots)));
    table_.add_range(left.column, low, end_named(trimmed(range.substr(dots + 2))));
  }

  Plan& plan_;
  JoinedTable table_;
  std::size_t max_bytes_;
  Wording in_other_;
  Unmatched unmatched_;
};

}  // namespace

std::unique_ptr<Stage> join_stage(Plan& plan, const JoinStep& join, std::size_t memory) {
  if (join.on.empty())
    throw Problem("wrong-usage", option("join") + " needs the columns to match",
                  "name them with " + option("on", "KEY"));
  OpenTable& other = join.table(plan.table().tuning());
  try {
    other.run([&] { other.settle_types(); });
  } catch (Error& error) {
    set_hint(error, join.adapt_hint(hint_of(error)));
    throw;
  }
  return std::make_unique<JoinStage>(plan, memory, join, other);
}

}  // namespace pql
