#include "model/rule_runner.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "core/value_text.h"
#include "eval/row_evaluator.h"
#include "query/summary/groups.h"

namespace pql {
namespace {

void append_key(Bytes& key, Datum value) {
  if (value.tag() <= Tag::string) return pack_key_value(key, value);
  pack_key_value(key, Datum(std::string_view(text_of(value))));
}

}  // namespace

Datum required(Datum value) {
  if (value.is_missing()) fail("this has no value, because something that it uses is missing");
  return value;
}

std::optional<Datum> RuleRunner::evaluate(const Rule& rule, const FieldValues& fields) {
  if (!rule.is_given()) return {};
  const auto has_value = [&](std::size_t field) { return model_.fields[field].has_value; };
  try {
    if (rule.is_plain && !rule.is_unusable) return Datum(std::string_view(rule.text));
    if (!rule.is_unusable && std::ranges::all_of(rule.program->columns, has_value))
      return evaluate_row(*rule.program, fields, context_);
  } catch (const Error& error) {
    report(rule.place, error, fields);
  } catch (const Unavailable&) {
    // Its cause has been reported.
  }
  note_skipped(rule.place);
  return {};
}

std::optional<std::string> RuleRunner::text(const Rule& rule, const FieldValues& fields) {
  return evaluate(rule, fields, [](Datum value) { return text_of(required(value)); });
}

std::optional<double> RuleRunner::number(const Rule& rule, const FieldValues& fields, double otherwise) {
  if (!rule.is_given()) return otherwise;
  return evaluate(rule, fields, [](Datum value) {
    if (std::isnan(required(value).number())) fail("a number is needed here, but this is NaN");
    return value.number();
  });
}

std::optional<FieldValues> RuleRunner::assign(const std::vector<Assignment>& assignments, FieldValues fields) {
  for (const auto& [field, rule] : assignments) {
    if (field && !model_.fields[*field].has_value) continue;
    const std::optional<Datum> value = evaluate(rule, fields);
    if (!value || !field) {
      note_skipped(rule.place);
      return {};
    }
    const bool is_spelled = model_.fields[*field].is_yes_no && value->tag() == Tag::boolean;
    fields[*field] = is_spelled ? Datum(std::string_view(value->boolean() ? "Y" : "N")) : *value;
  }
  return fields;
}

void RuleRunner::note_skipped(Place place) {
  ++skips;
  if (!first_skipped) first_skipped = place;
}

void RuleRunner::report(Place place, Error error, const FieldValues& fields) {
  note_skipped(place);
  if (problems_.has_error_at(place)) return;
  if (!fields.empty()) {
    error.message += ", for the stratum " + describe(fields);
    error.details["stratum"] = describe(fields);
  }
  set_context(error, {});
  error.row.reset();
  problems_.error(place, std::move(error));
}

std::string RuleRunner::describe(const FieldValues& fields) const {
  std::vector<std::string> values;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const ModelField& field = model_.fields[i];
    const bool is_unset_state = !field.column.is_given() && fields[i].string().empty();
    if (!field.has_value || is_unset_state) continue;
    values.push_back(
        fmt::format("{} = {}", field.name,
                    fields[i].tag() == Tag::number ? fmt::format("{}", fields[i].number()) : brief_literal(fields[i])));
  }
  return values.empty() ? "with no fields set" : joined(values, ", ");
}

std::string key_of(const FieldValues& fields, std::span<const std::size_t> chosen) {
  Bytes key;
  for (const std::size_t field : chosen) append_key(key, fields[field]);
  return std::string(key.view());
}

std::string key_of(const FieldValues& fields) {
  Bytes key;
  key.room_for(16 * fields.size());
  for (const Datum value : fields) append_key(key, value);
  return std::string(key.view());
}

}  // namespace pql
