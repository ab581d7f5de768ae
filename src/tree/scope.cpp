#include "tree/scope.h"

#include <fmt/format.h>

#include <cassert>

#include "core/text.h"
#include "core/unicode.h"
#include "pql/error.h"
#include "tree/model_access.h"

namespace pql {
namespace {

ScopeColumn column_of(const Field& field) {
  return {field.name, field.type, field.has_no_values && field.type == Type::string()};
}

}  // namespace

Problem constant_clash(const std::string& name) {
  return Problem("repeated-name", fmt::format("the constant {} has the name of a column", name),
                 "give the constant another name")
      .with("name", name);
}

Scope::Scope(const Library& library, std::shared_ptr<const Options> options, const Schema& schema)
    : library_(&library), options_(std::move(options)) {
  for (const Field& field : schema) {
    if (field.is_area) {
      add_geometry(!area_);
    } else {
      add(column_of(field));
    }
  }
}

Scope Scope::with_columns(const Schema& schema) const {
  Scope other(*library_, options_);
  other.forgives_case = forgives_case;
  other.model = model;
  other.turn = turn;
  // A lookup table's columns hide constants instead of clashing with them: its author may never have seen those.
  for (const Field& field : schema) {
    other.columns_->add_name(field.name, other.columns().size());
    other.add_nameless(column_of(field));
  }
  return other;
}

Scope Scope::with_columns_of(const LookupTable& table) const {
  Scope other = with_columns(table.schema);
  if (const TableTraits* traits = model != nullptr ? model->traits_of(table) : nullptr) {
    for (const std::size_t column : traits->yes_no_columns) other.columns_->list[column].is_yes_no = true;
  }
  return other;
}

Scope Scope::within(const Scope& other) const {
  Scope copy = *this;
  copy.options_ = other.options_;
  copy.model = other.model;
  copy.turn = other.turn;
  return copy;
}

void Scope::Columns::add_name(const std::string& name, std::size_t column) {
  if (by_name.try_emplace(name, column).second) by_loose_name.emplace(fold_case(trimmed(name)), name);
}

void Scope::unshare_columns() {
  columns_ = std::make_shared<Columns>(*columns_);
  std::erase_if(columns_->by_loose_name, [&](const auto& entry) { return !find(entry.second); });
  std::erase_if(columns_->by_name, [&](const auto& entry) { return entry.second >= column_count_; });
  columns_->list.resize(column_count_);
}

void Scope::keep_names(std::span<const std::pair<std::size_t, std::string>> names) {
  if (columns_.use_count() > 1) unshare_columns();
  columns_->by_name.clear();
  columns_->by_loose_name.clear();
  for (const auto& [column, name] : names) {
    columns_->list[column].name = name;
    columns_->add_name(name, column);
  }
}

Scope::Columns& Scope::columns_to_extend() {
  if (columns_->list.size() > column_count_) unshare_columns();
  return *columns_;
}

void Scope::add_nameless(ScopeColumn column) {
  columns_to_extend().list.push_back(std::move(column));
  ++column_count_;
}

std::size_t Scope::add(ScopeColumn column) {
  if (options_->constants.contains(column.name)) throw constant_clash(column.name);
  const std::size_t index = columns().size();
  columns_to_extend().add_name(column.name, index);
  add_nameless(std::move(column));
  return index;
}

std::size_t Scope::add_replacing(ScopeColumn column) {
  column.is_added = true;
  if (find(column.name) && columns_.use_count() > 1) unshare_columns();
  const std::size_t index = add(std::move(column));
  return columns_->by_name[columns()[index].name] = index;
}

void Scope::add_geometry(bool has_area) {
  assert(!area_ || !has_area);
  if (has_area) area_ = columns().size();
  add_nameless({.name = "area()", .type = Type::number()});
}

std::optional<std::size_t> Scope::find(std::string_view name) const {
  for (const auto& [alias, column] : aliases) {
    if (alias == name) return column;
  }
  const auto found = columns_->by_name.find(name);
  if (found == columns_->by_name.end() || found->second >= column_count_) return {};
  return found->second;
}

std::optional<std::size_t> Scope::find_loosely(std::string_view name) const {
  if (!forgives_case) return {};
  std::vector<std::string_view> matches;
  const auto [first, last] = columns_->by_loose_name.equal_range(fold_case(trimmed(name)));
  for (auto entry = first; entry != last; ++entry) matches.emplace_back(entry->second);
  if (is_one_of('\\', name)) {
    for (const auto& [candidate, index] : columns_->by_name) {
      if (is_printed_as(candidate, name)) matches.emplace_back(candidate);
    }
  }
  std::erase_if(matches, [&](std::string_view match) { return !find(match); });
  return matches.size() == 1 ? find(matches[0]) : std::nullopt;
}

std::vector<std::size_t> Scope::named_columns() const {
  std::vector<std::size_t> indexes;
  indexes.reserve(columns_->by_name.size());
  for (const auto& entry : columns_->by_name) {
    if (entry.second < column_count_) indexes.push_back(entry.second);
  }
  std::ranges::sort(indexes);
  return indexes;
}

std::vector<std::string> Scope::column_names() const {
  std::vector<std::string> names;
  for (const std::size_t index : named_columns()) names.push_back(columns()[index].name);
  return names;
}

std::vector<std::string> Scope::headings() const {
  std::vector<std::string> names;
  for (const ScopeColumn& column : columns()) {
    if (!column.is_added && find(column.name)) names.push_back(column.name);
  }
  return names;
}

}  // namespace pql
