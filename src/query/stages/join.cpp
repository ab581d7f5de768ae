#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "query/join/joined_table.h"
#include "query/stages/stages.h"
#include "query/summary/spellings.h"
#include "table/io/paths.h"

namespace pql {
namespace {

/// The rows without a partner, among those that no condition leaves out.
struct Unmatched {
  /// With a limit that ends the pass, only the rows that are written count.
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

  void process(Frame& frame, const OrderTicket& /*ticket*/) override { partners_ = frame.partners(table_); }

  bool commit(Frame& frame, const OrderTicket& /*ticket*/) override {
    const Selection rows = whole_.is_of_written_rows ? frame.rows() : frame.kept_rows();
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
};

struct KeyColumn {
  Plan& plan;
  std::size_t column;

  Type type() const { return plan.type(column); }
  std::string name() const { return plan.name(column); }
  bool is_number_from_text() const {
    return plan.is_of_source(column) && type() == Type::number() && !plan.is_forced(column) &&
           plan.source().columns[column].stored.kind == Stored::Kind::untyped && !plan.field(column).is_whole;
  }
  /// Null unless it is a column of text in the table itself.
  const TextCensus* census() const {
    return plan.is_of_source(column) && type() == Type::string() ? plan.table().census(column, false) : nullptr;
  }
};

void check_key_types(const KeyColumn& left, const KeyColumn& right) {
  const bool fit = left.type() == right.type() || (left.type().is_numeric() && right.type().is_numeric());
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
  JoinStage(Plan& plan, const QuerySteps& query, const JoinStep& join, OpenTable& other)
      : plan_(plan),
        table_(other, join.adapt_hint),
        max_bytes_(std::max(query.memory, plan.table().tuning().joined_bytes)) {
    unmatched_.is_of_written_rows =
        query.find<LimitStep>() != nullptr && query.find<SortStep>() == nullptr && query.find<SummaryStep>() == nullptr;
    if (!plan.table().options().fold) unmatched_.max_named = max_listed_cases;
    std::set<std::size_t> own_keys;
    for (const auto& [left_name, right_name] : join.on) {
      const KeyColumn left{plan, plan.named(left_name, option("on"))};
      const KeyColumn right{table_.plan(),
                            table_.plan().named(right_name, option("on") + ", in " + other.source().name)};
      plan.want_values(left.column);
      plan.warn_if_text_misused(left.column, TextUse::matched);
      check_key_types(left, right);
      table_.add_key(left.column, left.type(), right.column);
      if (right.is_number_from_text()) {
        std::vector<OptionValue> as_text{{"type", "string", left.name()}};
        if (right.name() != left.name()) as_text.push_back({"type", "string", right.name()});
        table_.spelled_keys.push_back(
            {left.is_number_from_text() ? std::optional(left.column) : std::nullopt, right.column,
             fix_if(left.is_number_from_text(), "Read the column as text", options(as_text))});
      }
      own_keys.insert(right.column);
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
                             .cell_error("merged-spellings", plan_.name(key.theirs.value_or(0)), found.location,
                                         fmt::format("holds {}, and is joined to {} in {}, since they are one number",
                                                     brief_literal(found.here), brief_literal(found.earlier),
                                                     table_.plan().source().name),
                                         say("if they are codes, {} keeps them apart", key.as_text))
                             .with("value", found.here));
    }
    return nullptr;
  }

 private:
  const Plan& plan_;
  JoinedTable table_;
  std::size_t max_bytes_;
  Unmatched unmatched_;
};

}  // namespace

std::unique_ptr<Stage> join_stage(Plan& plan, const JoinStep& join, const QuerySteps& query) {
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
  return std::make_unique<JoinStage>(plan, query, join, other);
}

}  // namespace pql
