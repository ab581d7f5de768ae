#include "model/eval/rule_runner.h"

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

Error unloaded_fragments_error() {
  return Problem("cannot-evaluate", "this needs the rows of the table fragments, which the model does not name",
                 "write 'fragments' in the model, as in if(name eq 'fragments', 'fragments', name)");
}

Datum RuleRunner::value_of(const Rule& rule, const FieldValues& fields) {
  current_ = &rule;
  const Datum value =
      rule.is_plain ? Datum(std::string_view(rule.text)) : evaluate_row(*rule.program, fields, context_);
  current_ = &rule;  // it may have evaluated others
  return value;
}

Known<std::string> RuleRunner::text(const Rule& rule, const FieldValues& fields) {
  return evaluate(rule, fields, [](Datum value) { return text_of(required(value)); });
}

Known<double> RuleRunner::number(const Rule& rule, const FieldValues& fields, double otherwise) {
  if (!rule.is_given()) return otherwise;
  return evaluate(rule, fields, [](Datum value) {
    if (std::isnan(required(value).number())) fail("a number is needed here, but this is NaN");
    return value.number();
  });
}

Known<FieldValues> RuleRunner::assign(const std::vector<Assignment>& assignments, FieldValues fields) {
  for (const auto& [field, rule] : assignments) {
    if (field && model_.fields[*field].unknown) continue;
    const Known<Datum> value = evaluate(rule, fields);
    if (!value) return note_needed({rule.place, value.why()});
    if (!field) return note_needed({rule.place, model_.nameless_field ? model_.nameless_field->why : Unknown::faulty});
    const ModelField& assigned = model_.fields[*field];
    const bool is_spelled = assigned.is_yes_no && value->tag() == Tag::boolean;
    fields[*field] = is_spelled ? Datum(std::string_view(assigned.boolean_words[value->boolean() ? 1 : 0])) : *value;
  }
  return fields;
}

Unknown RuleRunner::note_needed(Gap gap) {
  ++unknowns_met;
  problems_.note_needed(gap);
  return gap.why;
}

void RuleRunner::report(SourceLocation place, Error error, const FieldValues& fields) {
  note_needed({place, Unknown::faulty});
  if (problems_.has_error_at(place)) return;
  if (!fields.empty()) {
    error.message += ", for the stratum " + describe_stratum(model_, fields);
    error.details["stratum"] = describe_stratum(model_, fields);
  }
  set_context(error, {});
  error.row.reset();
  problems_.error(place, std::move(error));
}

std::string describe_stratum(const CompiledModel& model, const FieldValues& fields) {
  std::vector<std::string> values;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const ModelField& field = model.fields[i];
    const bool is_unset_state = !field.column.is_given() && fields[i].string().empty();
    if (field.unknown || is_unset_state) continue;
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
  return std::string(key_of(fields, key));
}

std::string_view key_of(const FieldValues& fields, Bytes& key) {
  key.clear();
  key.room_for(16 * fields.size());
  for (const Datum value : fields) append_key(key, value);
  return key.view();
}

}  // namespace pql
