#include "model/rule_compiler.h"

#include <fmt/format.h>

#include "core/access.h"
#include "core/text.h"
#include "eval/builtins.h"
#include "eval/row_evaluator.h"
#include "model/structure.h"

namespace pql {
namespace {

Diagnostic pointing_at(Error error, const Program& program, Span span) {
  set_origin(error, program.origin);
  return located(std::move(error), program.source, span);
}

}  // namespace

RuleCompiler::RuleCompiler(Model& model, Problems& problems, const ModelAccess& access, Options initial,
                           Plan* fragments)
    : model_(model),
      problems_(problems),
      fragments_(fragments),
      options_(std::make_shared<Options>(std::move(initial))),
      scope_(std::make_shared<Scope>(builtins(), options_)) {
  scope_->model = &access;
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

Rule RuleCompiler::compile(Place place, std::string_view source, std::string_view attribute, std::vector<Type> types,
                           const Compile& compile_request) {
  Rule rule{.place = place};
  if (trimmed(source).empty()) return rule;
  ++compiled;
  try {
    rule.program = compile_request({.source = source,
                                    .origin = fmt::format("{}:", attribute),
                                    .types = std::move(types),
                                    .random_stream = compiled});
    report_remarks(rule);
    rule.is_unusable = rule.program->has_unknowns;
    skipped += rule.program->unknown_functions.empty() ? 0U : 1U;
    // What failed to be folded into a constant would fail on every stratum.
    if (!rule.is_unusable && rule.program->columns.empty() && !rule.program->varies()) rule.is_unusable = !value(rule);
  } catch (Error& error) {
    error.details.try_emplace("attribute", std::string(attribute));
    if (!place.is_attribute && error.code == "unknown-column" && contains(split_at("block area age", ' '), attribute))
      set_hint(error, fmt::format("name the fragments' column for it, as in <input {}=\"...\"/>", attribute));
    problems_.error(place, error);
    rule.is_unusable = true;
  } catch (const Unavailable&) {
    rule.is_unusable = true;
    ++skipped;
  }
  return rule;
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
  return compile(element.place_of(attribute), *source, attribute, std::move(types),
                 [&](const Request& request) { return compile_program(request, scope_); });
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
  input.rule.is_unusable |= fragments_ == nullptr && input.rule.is_given();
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
    const std::optional<Value> given = value(expression(element, attribute, {Type::string()}));
    if (!given) return {.place = element.place_of(attribute), .is_unusable = true};
    source = given->text();
  }
  return compile(element.place_of(attribute), source, attribute, std::move(types), compile_request);
}

std::optional<Value> RuleCompiler::value(const Rule& rule, std::span<const Value> row) {
  if (rule.is_plain) return Value(rule.text);
  if (rule.is_unusable || !rule.program) return {};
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
    return {};
  }
  try {
    Context context(program.scope->options());
    return Access::value(evaluate_row(program, row.empty() ? List() : load_row(program, row, context.arena), context),
                         program.type());
  } catch (const Error& error) {
    problems_.error(rule.place, error);
  } catch (const Unavailable&) {
    ++skipped;
  }
  return {};
}

std::optional<std::string> RuleCompiler::constant_name(const XmlElement& element, std::string_view attribute) {
  const std::optional<Value> found = value(name(element, attribute));
  if (!found) return {};
  return found->text();
}

}  // namespace pql
