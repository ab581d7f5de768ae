// Which columns a query's output has, and what they are called.
#include <utility>

#include "compile/name_errors.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/plan/plan.h"
#include "syntax/lexer.h"

namespace pql {

std::optional<Wording> Plan::former_name_hint(const std::string& name) const {
  const auto found = view_.former_names.find(name);
  if (found == view_.former_names.end()) return {};
  if (found->second.empty()) return say("an earlier {} or {} has left it out", option("select"), option("drop"));
  return say("an earlier {} has named it {}", option("rename"), column_spelling(found->second));
}

std::size_t Plan::named(const std::string& name, const Wording& given_in) {
  std::optional<std::size_t> column = view_.scope->find(name);
  if (!column) column = view_.scope->find_loosely(name);
  if (!column && !has_unknown_columns()) {
    const bool is_expression =
        given_in.mentions[0].options[0].option == "select" && name.find_first_of("*+/") != std::string::npos;
    Error error =
        Problem(
            "unknown-column", say("{}: there is no column named {}", given_in, brief_literal(name)),
            former_name_hint(name).value_or(
                is_expression ? say("{} takes names; compute a column with {}", given_in, option("add", "NAME", "EXPR"))
                              : suggest_names(name, view_.scope->column_names(), "columns")))
            .with("name", name);
    if (!on_mistake) throw Error(std::move(error));
    on_mistake(std::move(error));
  }
  if (!column) {
    const std::size_t unknown = compute_unknown();
    if (!has_name(name)) name_last(name);
    return unknown;
  }
  const std::string found = this->name(*column);
  if (trimmed(name) != found && name != found && !is_printed_as(found, name))
    table_.warn(column_case_warning(brief_literal(name), found).with("name", name).of_kind(ErrorKind::data));
  return *column;
}

std::size_t Plan::visible_named(const std::string& name, const Wording& given_in) {
  const std::size_t column = named(name, given_in);
  if (contains(view_.visible, column)) return column;
  throw Problem("unknown-column", say("{}: the output has no column named {}", given_in, brief_literal(name)),
                say("name it in {}, or leave it out here", option("select")))
      .with("name", name);
}

std::optional<std::vector<std::size_t>> Plan::matching(const std::string& pattern, const Wording& given_in) {
  if (!is_one_of('*', pattern) || view_.scope->find(pattern) || view_.scope->find_loosely(pattern)) return {};
  std::vector<std::size_t> found;
  for (const std::size_t column : view_.visible) {
    if (matches_pattern(name(column), trimmed(pattern))) found.push_back(column);
  }
  if (!found.empty() || has_unknown_columns()) return found;
  std::vector<std::string> in_other_case;
  for (const std::size_t column : view_.visible) {
    if (matches_pattern(fold_case(name(column)), fold_case(trimmed(pattern)))) in_other_case.push_back(name(column));
  }
  // A star between two names is more likely a product, for which `named` has a hint.
  if (in_other_case.empty() && view_.scope->find_loosely(pattern.substr(0, pattern.find('*')))) return {};
  throw Problem("unknown-column", say("{}: no column matches {}", given_in, brief_literal(pattern)),
                in_other_case.empty()
                    ? "the columns are " + abbreviated(listed(view_.scope->column_names(), "and"), 200)
                    : "letter case counts, so it does not match " + in_other_case[0])
      .with("name", pattern);
}

void Plan::select(const std::vector<std::string>& names) {
  struct Choice {
    std::size_t column;
    bool is_by_pattern;
  };
  std::vector<Choice> choices;
  std::set<std::size_t> taken;
  for (const std::string& wanted : names) {
    if (const auto columns = matching(wanted, option("select"))) {
      for (const std::size_t column : *columns) choices.push_back({column, true});
    } else {
      choices.push_back({named(wanted, option("select")), false});
      taken.insert(choices.back().column);
    }
  }
  // A pattern leaves out the columns that are chosen otherwise, so that ID,* puts ID first.
  view_.visible.clear();
  for (const auto [column, is_by_pattern] : choices) {
    if (!is_by_pattern || taken.insert(column).second) view_.visible.push_back(column);
  }
  view_.has_changed_output = true;
}

void Plan::drop(const std::vector<std::string>& names) {
  std::set<std::size_t> unwanted;
  for (const std::string& each : names) {
    if (const auto columns = matching(each, option("drop"))) {
      unwanted.insert(columns->begin(), columns->end());
    } else {
      unwanted.insert(named(each, option("drop")));
    }
  }
  std::erase_if(view_.visible, [&](std::size_t column) { return unwanted.contains(column); });
  view_.has_changed_output = true;
  if (view_.visible.empty() && !source().geometry && !has_unknown_columns())
    throw Problem("wrong-usage", option("drop") + " leaves no column");
}

void Plan::rename(const std::vector<std::pair<std::string, std::string>>& names) {
  view_.has_changed_output = true;
  for (const auto& [old_name, new_name] : names) {
    if (new_name.empty() || !is_utf8(new_name))
      throw Problem("wrong-usage", "a renamed column needs a name, in UTF-8",
                    "write " + option("rename", "OLD", "NEW"));
    view_.new_names[visible_named(old_name, option("rename"))] = new_name;
  }
  std::map<std::string, std::size_t> uses;
  for (const std::size_t column : view_.visible) ++uses[output_name(column)];
  for (const auto& renamed : view_.new_names) {
    if (std::cmp_equal(uses[renamed.second], std::ranges::count(view_.visible, renamed.first))) continue;
    throw Problem("repeated-name",
                  say("{} would give two columns the name {}", option("rename"), brief_literal(renamed.second)),
                  "drop or rename the other one too")
        .with("name", renamed.second);
  }
}

std::vector<std::size_t> Plan::hidden() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < source().attribute_count(); ++column) {
    if (source().columns[column].is_hidden && view_.scope->find(heading(column)) == column &&
        !contains(view_.visible, column))
      columns.push_back(column);
  }
  return columns;
}

void Plan::start_next_query() {
  view_.uses_of_stream.clear();
  if (!std::exchange(view_.has_changed_output, false)) return;
  for (const std::size_t column : view_.scope->named_columns())
    view_.former_names[name(column)] = view_.new_names.contains(column) ? view_.new_names[column] : "";
  std::vector<std::pair<std::size_t, std::string>> names;
  for (const std::size_t column : view_.visible) names.emplace_back(column, output_name(column));
  for (const std::size_t column : hidden()) names.emplace_back(column, name(column));
  // The messages of earlier expressions need the old names.
  if (!view_.new_names.empty()) view_.scope = View::OwnScope(view_.scope);
  fill_scope(column_count());
  view_.scope->keep_names(names);
  for (const auto& renamed : std::exchange(view_.new_names, {})) {
    if (view_.scope->options().constants.contains(renamed.second)) throw constant_clash(renamed.second);
  }
}

std::string Plan::output_name(std::size_t column) const {
  const auto found = view_.new_names.find(column);
  return found != view_.new_names.end() ? found->second : name(column);
}

}  // namespace pql
