// Which columns a query's output has, and what they are called.
#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/plan/plan.h"

namespace pql {

std::size_t Plan::named(const std::string& name, std::string_view option) const {
  std::optional<std::size_t> column = scope_->find(name);
  if (!column) column = scope_->find_loosely(name);
  if (!column) {
    throw Error(ErrorKind::name, fmt::format("{}: there is no column named {}", option, brief_literal(name)),
                option == "--select" && name.find_first_of("*+/") != std::string::npos
                    ? "--select takes names; compute a column with --add NAME=EXPR"
                    : suggest_names(name, scope_->column_names(), "columns"));
  }
  if (trimmed(name) != this->name(*column) && name != this->name(*column)) {
    table_.warn(
        remark(Severity::warning, fmt::format("there is no column {}, so {} is used; Patchworks would refuse this",
                                              brief_literal(name), brief_literal(this->name(*column)))));
  }
  return *column;
}

std::size_t Plan::visible_named(const std::string& name, std::string_view option) const {
  const std::size_t column = named(name, option);
  if (contains(visible_, column)) return column;
  throw Error(ErrorKind::name, fmt::format("{}: the output has no column named {}", option, brief_literal(name)),
              "name it in --select, or leave it out here");
}

void Plan::select(const std::vector<std::string>& names) {
  visible_.clear();
  for (const std::string& wanted : names) visible_.push_back(named(wanted, "--select"));
}

void Plan::drop(const std::vector<std::string>& names) {
  for (const std::string& unwanted : names) std::erase(visible_, named(unwanted, "--drop"));
  if (visible_.empty() && !source().geometry) throw Error(ErrorKind::usage, "--drop leaves no column");
}

void Plan::rename(const std::vector<std::pair<std::string, std::string>>& names) {
  for (const auto& [old_name, new_name] : names) {
    if (new_name.empty() || !is_utf8(new_name))
      throw Error(ErrorKind::usage, "a renamed column needs a name, in UTF-8", "write --rename OLD=NEW");
    new_names_[visible_named(old_name, "--rename")] = new_name;
  }
  for (const auto& renamed : new_names_) {
    const auto is_namesake = [&](std::size_t other) {
      return other != renamed.first && output_name(other) == renamed.second;
    };
    if (std::ranges::none_of(visible_, is_namesake)) continue;
    throw Error(ErrorKind::name,
                fmt::format("--rename would give two columns the name {}", brief_literal(renamed.second)),
                "drop or rename the other one too");
  }
}

std::string Plan::output_name(std::size_t column) const {
  const auto found = new_names_.find(column);
  return found != new_names_.end() ? found->second : name(column);
}

}  // namespace pql
