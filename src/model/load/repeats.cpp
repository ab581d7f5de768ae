#include "model/load/repeats.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/text.h"
#include "core/value_text.h"
#include "functions/lists.h"
#include "model/checks/structure.h"
#include "syntax/parser.h"

namespace pql {
namespace {

constexpr double most_turns = 500'000;

}  // namespace

Known<std::vector<std::size_t>> selected_rows(const XmlElement& element, std::span<const LookupTable* const> readings,
                                              RuleCompiler& compiler) {
  const LookupTable* table = nullptr;
  const Rule condition = compiler.on_table(element, "select", readings, {Type::boolean()}, table);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table->rows.size(); ++row) {
    const Known<Value> passes = condition.is_given() ? compiler.value(condition, table->rows[row]) : Value(true);
    if (!passes) return passes.why();
    if (passes->is_true()) rows.push_back(row);
  }
  return rows;
}

void Repeats::for_each_child(const XmlElement& parent, const std::function<void(const XmlElement&)>& visit) {
  for (const XmlElement& child : parent.children) {
    if (child.name != "repeat") {
      visit(child);
      continue;
    }
    const Known<std::vector<Iteration>> turns = turns_of(child);
    if (!turns) {
      skip(child, {child.place, turns.why()});
      continue;
    }
    const std::string name = "repeat." + std::string(trimmed(child.value_or("name", "")));
    const std::shared_ptr<const RepeatTurn> outer = compiler_.scope().turn;
    const double outer_multiplier = std::exchange(multiplier_, multiplier_ * static_cast<double>(turns->size()));
    for (const Iteration& turn : *turns) {
      RepeatTurn current{.outer = outer};
      for (const auto& [suffix, text] : turn) current.variables[name + suffix] = text;
      compiler_.enter_turn(std::make_shared<const RepeatTurn>(std::move(current)));
      for_each_child(child, visit);
    }
    multiplier_ = outer_multiplier;
    compiler_.enter_turn(outer);
  }
}

void Repeats::spend(const XmlElement& repeat, double turns) {
  // Nested repeats that would go far beyond the limit are refused before they start.
  if ((turns_ += turns) <= most_turns && turns * multiplier_ <= 10 * most_turns) return;
  problems_.abandon(repeat.place,
                    Problem("limit-reached", fmt::format("the repeats pass the limit of {} turns in all", most_turns),
                            fmt::format("this repeat has {:.0f}", turns)));
}

Known<std::vector<Repeats::Iteration>> Repeats::turns_of(const XmlElement& repeat) {
  const auto has = [&](std::string_view attribute) { return repeat.find(attribute) != nullptr ? 1 : 0; };
  if (has("to") + has("list") + has("table") != 1) {
    problems_.error(repeat.place,
                    Problem("contrary-attributes", "a repeat needs just one of these: from and to, list, or table"));
    return Unknown::faulty;
  }
  return has("to") != 0 ? count_turns(repeat) : has("list") != 0 ? list_turns(repeat) : table_turns(repeat);
}

Known<std::vector<Repeats::Iteration>> Repeats::count_turns(const XmlElement& repeat) {
  bool is_whole = true;
  const auto number = [&](std::string_view attribute, double otherwise) -> Known<double> {
    const Rule rule = compiler_.expression(repeat, attribute, {Type::integer(), Type::number()});
    if (!rule.is_given()) return otherwise;
    const Known<Value> value = compiler_.value(rule);
    if (!value) return value.why();
    is_whole = is_whole && (value->type() == Type::integer() || attribute == "to");
    return value->is_missing() ? NAN : value->as_number();
  };
  const Known<double> from = number("from", 0);
  const Known<double> to = number("to", NAN);
  const Known<double> by = number("by", 1);
  if (!from || !to || !by) return (!from ? from : !to ? to : by).why();
  // The margin keeps the last turn of a step such as 0.1.
  const double count = std::max(std::floor((*to - *from) / *by + 1e-9) + 1, 0.0);
  if (*by == 0 || std::isnan(*to - *from + *by)) {
    problems_.error(repeat.place_of("by"),
                    Problem("bad-attribute", "a repeat needs numbers for from and to, and a by that is not 0")
                        .of_kind(ErrorKind::evaluation));
    return Unknown::faulty;
  }
  spend(repeat, count);
  std::vector<Iteration> turns;
  for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
    const double value = *from + static_cast<double>(i) * *by;
    turns.push_back({{"", is_whole ? fmt::format("{:.0f}", value) : text_of(Datum(value))}});
  }
  return turns;
}

Known<std::vector<Repeats::Iteration>> Repeats::list_turns(const XmlElement& repeat) {
  const Known<Value> list = compiler_.value(compiler_.expression(repeat, "list"));
  if (!list) return list.why();
  std::vector<Iteration> turns;
  if (list->type().is_list() && !list->is_missing()) {
    for (const Value& element : list->as_list()) turns.push_back({{"", element.text()}});
  } else if (list->type() == Type::string() && !list->is_missing()) {
    std::vector<std::string_view> pieces = split_at(list->as_string(), ',');
    drop_trailing_empty(pieces);
    for (const std::string_view piece : pieces) turns.push_back({{"", std::string(piece)}});
  } else {
    problems_.error(repeat.place_of("list"),
                    Problem("type-mismatch",
                            fmt::format("a list is needed here, but this is {}",
                                        list->is_missing() ? "missing" : with_article(list->type())),
                            "write {1, 2} or 'A,B'"));
    return Unknown::faulty;
  }
  spend(repeat, static_cast<double>(turns.size()));
  return turns;
}

Known<std::vector<Repeats::Iteration>> Repeats::table_turns(const XmlElement& repeat) {
  const Known<std::string> id = compiler_.constant_name(repeat, "table");
  if (!id) return id.why();
  const auto found = compiler_.options().tables.find(*id);
  if (found == compiler_.options().tables.end()) {
    std::vector<std::string> ids;
    for (const auto& entry : compiler_.options().tables) ids.push_back(entry.first);
    problems_.error(repeat.place_of("table"), Problem("unknown-table", "there is no table " + brief_literal(*id),
                                                      suggest_names(*id, ids, "tables"))
                                                  .with("name", *id));
    return Unknown::faulty;
  }
  const LookupTable* table = found->second.get();
  if (table == nullptr) return model_.access.why_unread(*id);
  if (const TableTraits* traits = model_.access.traits_of(*table); traits != nullptr && traits->has_only_names)
    throw FragmentRowsNeeded{};
  const Known<std::vector<std::size_t>> rows = selected_rows(repeat, std::array{table}, compiler_);
  if (!rows) return rows.why();
  spend(repeat, static_cast<double>(rows->size()));
  std::vector<Iteration> turns;
  for (const std::size_t row : *rows) {
    Iteration& turn = turns.emplace_back();
    // Backwards, so that a repeated name means its first column.
    for (std::size_t i = table->schema.size(); i-- > 0;)
      turn.emplace_back("." + table->schema[i].name, table->rows[row][i].text());
  }
  return turns;
}

/// What a repeat of unknown turns holds can only be parsed, and what it would define is unknown.
void Repeats::skip(const XmlElement& element, Gap repeat) {
  for (const XmlElement& child : element.children) {
    for (const auto& [attribute, source, is_default] : child.attributes) {
      const bool is_name = attribute == "field" || attribute == "label" || attribute == "id";
      if (trimmed(source).empty() || !(holds_expression(child, attribute) || (is_name && is_computed_name(source))))
        continue;
      try {
        ++compiler_.compiled;
        ++compiler_.skipped;
        parse(source, compiler_.options().limits);
      } catch (Error& error) {
        error.origin = attribute + ":";
        problems_.error(child.place_of(attribute), error);
      }
    }
    if (child.name == "define") compiler_.allow_unknown_fields();
    if (child.name == "curvetable" || child.find("id") != nullptr) model_.more_ids = repeat.why;
    if (!model_.unread_rules && child.name != "curve" && child.name != "curvetable" && child.name != "point")
      model_.unread_rules = repeat;
    skip(child, repeat);
  }
}

}  // namespace pql
