#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "functions/regex.h"
#include "query/queries.h"
#include "query/stages/hold.h"
#include "table/typing/cell_buffer.h"

namespace pql {
namespace {

/// One column of text, whose cells decide its type.
class TextColumn final : public Source {
 public:
  explicit TextColumn(std::span<const std::string> texts) {
    columns.push_back({"NAME"});
    for (const std::string& text : texts) cells_.add_text(text);
  }

  std::size_t block_count() const override { return 1; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> /*wanted*/) const override {
    return std::make_unique<Reader>(cells_);
  }

 private:
  struct Reader final : BlockReader {
    explicit Reader(const CellBuffer& all) : texts(all) {}

    void load(std::size_t /*block*/) override { rows = texts.size(); }
    Vector cells(std::size_t /*column*/, Window window, Arena& arena) override {
      return texts.view(window.first, window.count, Stored::Kind::text, arena);
    }

    const CellBuffer& texts;
  };

  CellBuffer cells_;
};

std::vector<Value> typed_as_csv(std::span<const std::string> texts) {
  OpenTable table(std::make_unique<TextColumn>(texts), {.threads = 1});
  std::vector<Value> values;
  for (const std::vector<Value>& row : load_table(table).rows) values.push_back(row[0]);
  return values;
}

WholeRegex pattern_of(const std::string& pattern) try { return WholeRegex(pattern); } catch (Error& error) {
  set_message(error, option("unpivot") + ": " + message_of(error));
  throw;
}

void require_one_type(const Plan& plan, std::span<const std::size_t> columns) {
  std::optional<std::size_t> first;
  for (const std::size_t column : columns) {
    if (plan.field(column).has_no_values || plan.is_unknown(column)) continue;
    if (!first) first = column;
    const Type type = plan.type(column);
    if (type == plan.type(*first) || (type.is_numeric() && plan.type(*first).is_numeric())) continue;
    const std::size_t text = type == Type::string() ? column : *first;
    const Wording mend = plan.type(text) == Type::string() ? plan.advise_on_numbers(text).hint : Wording();
    Error error =
        Problem("type-mismatch",
                say("{}: the values must have one type, but {} is {} and {} is {}", option("unpivot"),
                    plan.name(*first), with_article(plan.type(*first)), plan.name(column), with_article(type)),
                mend.empty() ? "match only columns of one type, or convert them first" : mend)
            .with("column", plan.name(text));
    set_context(error, plan.note(text));
    throw Error(std::move(error));
  }
}

}  // namespace

std::unique_ptr<Stage> unpivot_stage(Plan& plan, const UnpivotStep& unpivot) {
  if (!unpivot.pattern)
    throw Problem("wrong-usage",
                  say("{} names the columns that an {} makes, and there is none", option("into"), option("unpivot")));
  const WholeRegex pattern = pattern_of(*unpivot.pattern);
  Context context((Options()));
  Holding holding{.needs_last_value = true};
  std::vector<std::string> all_names;
  std::vector<std::string> names;
  std::vector<std::size_t> matched;
  for (HeldColumn& column : columns_to_hold(plan)) {
    if (!column.is_hidden) all_names.push_back(column.name);
    if (const std::optional<Match> match = column.is_hidden ? std::nullopt : pattern.find(context, column.name)) {
      names.emplace_back(match->group(pattern.groups() > 0 ? 1 : 0));
      matched.push_back(column.from[0]);
    } else if (column.name != unpivot.name && column.name != unpivot.value) {
      holding.columns.push_back(std::move(column));
    } else if (!column.is_hidden) {
      throw Problem("repeated-name",
                    say("{} would make a second column named {}", option("unpivot"), brief_literal(column.name)),
                    "give other names with " + option("into", "NAME,VALUE"))
          .with("name", column.name);
    }
  }
  if (matched.empty()) {
    throw Problem("unknown-column",
                  say("{}: no column's whole name matches {}", option("unpivot"), brief_literal(*unpivot.pattern)),
                  "it takes a regular expression, such as VOL_(\\d+); the columns are " +
                      abbreviated(listed(all_names, "and"), 200));
  }
  require_one_type(plan, matched);
  holding.rows_for_each = matched.size();
  holding.columns.push_back({.name = unpivot.name, .constants = typed_as_csv(names)});
  holding.columns.push_back({unpivot.value, std::move(matched)});
  return hold_stage(plan, std::move(holding));
}

}  // namespace pql
