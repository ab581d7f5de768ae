#include "tree/scope.h"

#include <fmt/format.h>

#include <cassert>

#include "core/text.h"
#include "core/unicode.h"
#include "pql/error.h"

namespace pql {
namespace {

ScopeColumn column_of(const Field& field) {
  return {field.name, field.type, field.has_no_values && field.type == Type::string()};
}

}  // namespace

Scope::Scope(const Library& library, std::shared_ptr<const Options> options, const Schema& schema)
    : library_(&library), options_(std::move(options)) {
  for (const Field& field : schema) add(column_of(field));
}

Scope Scope::with_columns(const Schema& schema) const {
  Scope other(*library_, options_);
  other.forgives_case = forgives_case;
  other.model = model;
  // A lookup table's columns hide constants instead of clashing with them: its author may never have seen those.
  for (const Field& field : schema) {
    other.by_name_.try_emplace(field.name, other.columns_.size());
    other.columns_.push_back(column_of(field));
  }
  return other;
}

Scope Scope::within(const Scope& other) const {
  Scope copy = *this;
  copy.options_ = other.options_;
  copy.model = other.model;
  return copy;
}

std::size_t Scope::add(ScopeColumn column) {
  if (options_->constants.contains(column.name)) {
    throw Error(ErrorKind::name, fmt::format("the constant {} has the name of a column", column.name),
                "give the constant another name");
  }
  by_name_.try_emplace(column.name, columns_.size());
  columns_.push_back(std::move(column));
  return columns_.size() - 1;
}

std::size_t Scope::add_replacing(ScopeColumn column) {
  by_name_.erase(column.name);
  return add(std::move(column));
}

void Scope::add_geometry(bool has_area) {
  assert(!area_);
  if (has_area) area_ = columns_.size();
  columns_.push_back({.name = "area()", .type = Type::number()});
}

std::optional<std::size_t> Scope::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  if (found == by_name_.end()) return {};
  return found->second;
}

std::optional<std::size_t> Scope::find_loosely(std::string_view name) const {
  if (!forgives_case) return {};
  const std::string wanted = fold_case(trimmed(name));
  std::optional<std::size_t> match;
  for (const auto& [candidate, index] : by_name_) {
    if (fold_case(trimmed(candidate)) != wanted) continue;
    if (match) return {};
    match = index;
  }
  return match;
}

std::vector<std::size_t> Scope::named_columns() const {
  std::vector<std::size_t> indexes;
  indexes.reserve(by_name_.size());
  for (const auto& entry : by_name_) indexes.push_back(entry.second);
  std::ranges::sort(indexes);
  return indexes;
}

std::vector<std::string> Scope::column_names() const {
  std::vector<std::string> names;
  for (const std::size_t index : named_columns()) names.push_back(columns_[index].name);
  return names;
}

}  // namespace pql
