// Which columns a query's output has, and what they are called.
#include <utility>

#include "compile/name_errors.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/plan/plan.h"

namespace pql {

std::size_t Plan::named(const std::string& name, const Wording& given_in) const {
  std::optional<std::size_t> column = scope_->find(name);
  if (!column) column = scope_->find_loosely(name);
  if (!column) {
    const bool is_expression =
        given_in.mentions[0].options[0].option == "select" && name.find_first_of("*+/") != std::string::npos;
    throw Problem("unknown-column", say("{}: there is no column named {}", given_in, brief_literal(name)),
                  is_expression
                      ? say("{} takes names; compute a column with {}", given_in, option("add", "NAME", "EXPR"))
                      : suggest_names(name, scope_->column_names(), "columns"))
        .with("name", name);
  }
  const std::string found = this->name(*column);
  if (trimmed(name) != found && name != found && !is_printed_as(found, name))
    table_.warn(column_case_warning(brief_literal(name), found).with("name", name).of_kind(ErrorKind::data));
  return *column;
}

std::size_t Plan::visible_named(const std::string& name, const Wording& given_in) const {
  const std::size_t column = named(name, given_in);
  if (contains(visible_, column)) return column;
  throw Problem("unknown-column", say("{}: the output has no column named {}", given_in, brief_literal(name)),
                say("name it in {}, or leave it out here", option("select")))
      .with("name", name);
}

void Plan::select(const std::vector<std::string>& names) {
  visible_.clear();
  for (const std::string& wanted : names) visible_.push_back(named(wanted, option("select")));
}

void Plan::drop(const std::vector<std::string>& names) {
  for (const std::string& unwanted : names) std::erase(visible_, named(unwanted, option("drop")));
  if (visible_.empty() && !source().geometry) throw Problem("wrong-usage", option("drop") + " leaves no column");
}

void Plan::rename(const std::vector<std::pair<std::string, std::string>>& names) {
  for (const auto& [old_name, new_name] : names) {
    if (new_name.empty() || !is_utf8(new_name))
      throw Problem("wrong-usage", "a renamed column needs a name, in UTF-8",
                    "write " + option("rename", "OLD", "NEW"));
    new_names_[visible_named(old_name, option("rename"))] = new_name;
  }
  std::map<std::string, std::size_t> uses;
  for (const std::size_t column : visible_) ++uses[output_name(column)];
  for (const auto& renamed : new_names_) {
    if (std::cmp_equal(uses[renamed.second], std::ranges::count(visible_, renamed.first))) continue;
    throw Problem("repeated-name",
                  say("{} would give two columns the name {}", option("rename"), brief_literal(renamed.second)),
                  "drop or rename the other one too")
        .with("name", renamed.second);
  }
}

std::string Plan::output_name(std::size_t column) const {
  const auto found = new_names_.find(column);
  return found != new_names_.end() ? found->second : name(column);
}

}  // namespace pql
