#include "query/plan.h"

#include <fmt/core.h>

#include "compile/unknown_types.h"
#include "core/hash.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "eval/builtins.h"

namespace pql {

Plan::Plan(OpenTable& table, const Query& query, const Options& options)
    : table_(table),
      scope_(std::make_shared<Scope>(builtins(), std::make_shared<const Options>(options))),
      source_columns_(table.source().columns.size()) {
  scope_->forgives_case = table.options().forgive_case;
  for (std::size_t i = 0; i < source_columns_; ++i) {
    const SourceColumn& column = table.source().columns[i];
    const Reading& reading = table.reading(i);
    if (i == table.source().area_column) {
      scope_->add_area();
    } else {
      // An ambiguous column passes for a number here, so that the error is the ambiguity itself.
      scope_->add({column.name, reading.ambiguity ? Type::number() : reading.type, reading.is_undecided, reading.note});
    }
    if (!column.is_hidden) visible_.push_back(i);
  }
  for (const Query::Addition& addition : query.add) add(addition);
  for (const std::string& condition : query.where)
    filters_.push_back(compute({condition, "--where", {Type::boolean()}}));
}

void Plan::add(const Query::Addition& addition) {
  if (addition.name.empty() || !is_utf8(addition.name))
    throw Error(ErrorKind::usage, "an added column needs a name, in UTF-8", "write --add NAME=EXPR");
  const std::size_t column = compute({addition.expression, fmt::format("--add {} =", addition.name)});
  const auto replaced = std::ranges::find(visible_, scope_->find(addition.name));
  if (replaced != visible_.end()) {
    *replaced = column;
  } else {
    visible_.push_back(column);
  }
  scope_->add_replacing({addition.name, type(column), program(column)->root->typing == Typing::undecided});
}

std::size_t Plan::compute(Request request) {
  request.place = hash_bytes(request.origin) + uses_of_origin_[request.origin]++;
  const std::size_t column = keep(compile_program(request, scope_));
  for (const Diagnostic& warning : program(column)->warnings) table_.warn(warning);
  return column;
}

std::size_t Plan::compute_for_model(const Request& request, const Scope& model, const std::string& name) {
  const std::size_t column = keep(compile_program(request, std::make_shared<const Scope>(scope_->within(model))));
  const Node& root = *program(column)->root;
  if (!name.empty()) {
    scope_->add({name,
                 root.type,
                 root.typing == Typing::undecided,
                 {},
                 program(column)->has_unknowns ? common_types() : std::vector<Type>()});
  }
  return column;
}

std::size_t Plan::keep(std::shared_ptr<const Program> program) {
  for (const std::size_t column : program->columns) want_values(column);
  programs_.push_back(std::move(program));
  return column_count() - 1;
}

void Plan::want_values(std::size_t column) {
  if (is_computed(column)) return;
  typed_.insert(column);
  read_.insert(column);
}

void Plan::want_text(std::size_t column) {
  if (is_computed(column)) return;
  const Reading& reading = table_.reading(column);
  // Whether a comma is a decimal mark depends on the type, and a type that the user gave must be checked.
  const bool may_be_respelled =
      table_.source().may_have_decimal_commas || reading.notation.decimal || is_respelled(column);
  if (may_be_respelled || (reading.is_given && reading.type != Type::string())) typed_.insert(column);
  read_.insert(column);
}

bool Plan::is_respelled(std::size_t column) const {
  const Reading& reading = table_.reading(column);
  return reading.type.is_numeric() &&
         (table_.source().columns[column].is_written_by_value || reading.mark == ',' || reading.notation.decimal);
}

std::vector<std::size_t> Plan::select(const std::vector<std::string>& names) const {
  std::vector<std::size_t> columns;
  for (const std::string& wanted : names) {
    std::optional<std::size_t> column = scope_->find(wanted);
    if (!column) column = scope_->find_loosely(wanted);
    if (!column) {
      throw Error(ErrorKind::name, "--select: there is no column named " + brief_literal(wanted),
                  wanted.find_first_of("*+/") != std::string::npos
                      ? "--select takes names; compute a column with --add NAME=EXPR"
                      : suggest_names(wanted, scope_->column_names(), "columns"));
    }
    if (trimmed(wanted) != name(*column) && wanted != name(*column)) {
      table_.warn(
          remark(Severity::warning, fmt::format("there is no column {}, so {} is used; Patchworks would refuse this",
                                                brief_literal(wanted), brief_literal(name(*column)))));
    }
    columns.push_back(*column);
  }
  return names.empty() ? visible_ : columns;
}

}  // namespace pql
