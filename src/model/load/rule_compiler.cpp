#include "model/load/rule_compiler.h"

#include <fmt/format.h>

#include "core/access.h"
#include "core/text.h"
#include "eval/builtins.h"
#include "eval/row_evaluator.h"
#include "model/checks/structure.h"

namespace pql {
namespace {

Diagnostic pointing_at(Error error, const Program& program, Span span) {
  set_origin(error, program.origin);
  return located(std::move(error), program.source, span);
}

}  // namespace

RuleCompiler::RuleCompiler(CompiledModel& model, Problems& problems, Options initial, Plan* fragments,
                           const Heartbeat& heartbeat)
    : model_(model),
      problems_(problems),
      fragments_(fragments),
      heartbeat_(heartbeat),
      options_(std::make_shared<Options>(std::move(initial))),
      scope_(std::make_shared<Scope>(builtins(), options_)) {
  scope_->model = &model.access;
}

void RuleCompiler::add_field(ModelField field) {
  changed_scope().add({.name = field.name,
                       .type = field.types.front(),
                       .is_undecided = field.is_undecided,
                       .note = field.note,
                       .possible_types = field.types.size() > 1 ? field.types : std::vector<Type>(),
                       .is_yes_no = field.is_yes_no});
  model_.fields.push_back(std::move(field));
}

Rule RuleCompiler::compile(SourceLocation place, std::string_view source, std::string_view attribute,
                           std::vector<Type> types, const Compile& compile_request) {
  Rule rule{.place = place};
  if (trimmed(source).empty()) return rule;
  if (++compiled % 64 == 0) heartbeat_();
  try {
    rule.program = compile_request({.source = source,
                                    .origin = fmt::format("{}:", attribute),
                                    .types = std::move(types),
                                    .random_stream = compiled});
    report_remarks(rule);
    if (rule.program->has_unknowns)
      rule.unknown =
          fragments_ == nullptr && rule.program->unknown_functions.empty() ? Unknown::fragments : Unknown::function;
    skipped += rule.program->unknown_functions.empty() ? 0U : 1U;
    // What failed to be folded into a constant would fail on every stratum.
    if (!rule.unknown && rule.program->columns.empty() && !rule.program->varies()) {
      if (const Known<Value> constant = value(rule); !constant) rule.unknown = constant.why();
    }
  } catch (Error& error) {
    error.details.try_emplace("attribute", std::string(attribute));
    if (!place.is_attribute && error.code == "unknown-column" && contains(split_at("block area age", ' '), attribute))
      set_hint(error, fmt::format("name the fragments' column for it, as in <input {}=\"...\"/>", attribute));
    problems_.error(place, error);
    rule.unknown = Unknown::faulty;
  } catch (const Unknown why) {
    rule.unknown = why;
    note_skipped(why);
  }
  return rule;
}

void RuleCompiler::note_skipped(Unknown why) {
  if (why == Unknown::fragment_rows) throw FragmentRowsNeeded{};
  ++skipped;
}

void RuleCompiler::report_remarks(const Rule& rule) {
  const Program& program = *rule.program;
  for (const Diagnostic& warning : program.warnings) problems_.warn(rule.place, warning);
  for (const auto& [span, what] : program.extensions) {
    problems_.warn(rule.place, pointing_at(Problem("pql-extension",
                                                   what + " is an extension of pql's, which Patchworks may not accept")
                                               .with("name", what),
                                           program, span));
  }
  for (const auto& [span, name] : program.unknown_functions) {
    problems_.warn(
        rule.place,
        pointing_at(Problem("skipped-function",
                            fmt::format("pql does not know the function {}, so what depends on it is skipped", name),
                            "Patchworks may have it: our list of its functions is incomplete")
                        .with("name", name),
                    program, span));
  }
  for (ModelReference& reference : model_references(program)) references.push_back({std::move(reference), rule});
}

Rule RuleCompiler::expression(const XmlElement& element, std::string_view attribute, std::vector<Type> types) {
  const std::string* source = element.find(attribute);
  if (source == nullptr) return {.place = element.place};
  Rule rule = compile(element.place_of(attribute), *source, attribute, std::move(types),
                      [&](const Request& request) { return compile_program(request, scope_); });
  if (!rule.program) return rule;
  if (rule.program->has_unknowns && rule.program->unknown_functions.empty())
    rule.unknown = model_.first_unknown(rule.program->columns).value_or(rule.unknown.value_or(Unknown::function));
  if (!rule.program->text_tests.empty()) model_.testing_rules.push_back({rule});
  return rule;
}

Rule RuleCompiler::name(const XmlElement& element, std::string_view attribute) {
  const std::string* text = element.find(attribute);
  if (text == nullptr || is_computed_name(*text))
    return expression(element, attribute, {Type::string(), Type::integer()});
  return plain_rule(element, attribute);
}

InputRule RuleCompiler::on_fragments(const XmlElement& element, std::string_view attribute, std::string_view otherwise,
                                     std::vector<Type> types, const std::string& field) {
  InputRule input;
  const auto compile_request = [&](const Request& request) {
    if (fragments_ != nullptr) {
      input.plan_column = fragments_->compute_for_model(request, scope(), field);
      return fragments_->program(input.plan_column);
    }
    auto open = std::make_shared<Scope>(scope().with_columns({}));
    open->is_open = true;
    open->add_geometry(true);
    return compile_program(request, std::move(open));
  };
  input.rule = compile(element.place_of(attribute), element.value_or(attribute, otherwise), attribute, std::move(types),
                       compile_request);
  if (fragments_ == nullptr && input.rule.is_given()) input.rule.unknown = Unknown::fragments;
  if (fragments_ != nullptr && input.rule.program && !input.rule.program->text_tests.empty())
    model_.testing_rules.push_back({input.rule, true});
  return input;
}

Rule RuleCompiler::on_table(const XmlElement& element, std::string_view attribute,
                            std::span<const LookupTable* const> tables, std::vector<Type> types,
                            const LookupTable*& chosen) {
  const auto compile_request = [&](const Request& request) {
    const auto compile_for = [&](const LookupTable* table) {
      return compile_program(request, std::make_shared<const Scope>(scope().with_columns_of(*(chosen = table))));
    };
    for (const LookupTable* table : tables.subspan(1)) {
      try {
        return compile_for(table);
      } catch (const Error&) {
        continue;
      }
    }
    return compile_for(tables.front());
  };
  chosen = tables.front();
  std::string source = element.value_or(attribute, "");
  if (indirect_attributes.contains(attribute) && !trimmed(source).empty()) {
    const Known<Value> given = value(expression(element, attribute, {Type::string()}));
    if (!given) return {.place = element.place_of(attribute), .unknown = given.why()};
    source = given->text();
  }
  return compile(element.place_of(attribute), source, attribute, std::move(types), compile_request);
}

Known<Value> RuleCompiler::value(const Rule& rule, std::span<const Value> row) {
  if (rule.is_plain) return Value(rule.text);
  if (rule.unknown || !rule.program) return rule.unknown.value_or(Unknown::not_given);
  const Program& program = *rule.program;
  if (row.empty() && !program.columns.empty()) {
    const ModelField& field = model_.fields[program.columns.front()];
    if (!field.is_constant) {
      problems_.error(
          rule.place,
          pointing_at(
              {ErrorKind::name,
               fmt::format("this is evaluated when the model is read, so it cannot use the field {}", field.name),
               "use constants and getenv('repeat.NAME') here"},
              program, program.root->span));
    }
    return field.unknown.value_or(Unknown::faulty);
  }
  try {
    Context context(program.scope->options());
    return Access::value(evaluate_row(program, row.empty() ? List() : load_row(program, row, context.arena), context),
                         program.type());
  } catch (const Error& error) {
    problems_.error(rule.place, error);
    return Unknown::faulty;
  } catch (const Unknown why) {
    note_skipped(why);
    return why;
  }
}

Known<std::string> RuleCompiler::constant_name(const XmlElement& element, std::string_view attribute) {
  const Known<Value> found = value(name(element, attribute));
  if (!found) return found.why();
  return found->text();
}

}  // namespace pql
