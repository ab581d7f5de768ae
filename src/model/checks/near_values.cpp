// Texts that are nearly equal, where a model needs them equal: a tested one that a field never has, and an assigned one
// that nothing tests.
#include <fmt/format.h>

#include "model/checks/near_text.h"
#include "model/checks/slips.h"
#include "model/checks/value_checks.h"

namespace pql {
namespace {

/// A constant text in a rule.
struct Use {
  const Rule* rule;
  Span span = {};
};

using Uses = std::map<std::string_view, std::vector<Use>>;

struct FieldTexts {
  Uses tested;
  Uses assigned;
  std::set<std::string_view> of_fragments;
  /// The strata that have each value, themselves or while a treatment produces.
  std::map<std::string_view, std::vector<std::size_t>> held;
};

void add_constants(const Rule& rule, const Node& node, Uses& uses) {
  if (node.is_constant() && node.value.tag() == Tag::string) uses[node.value.string()].push_back({&rule, node.span});
  if (node.kind != Node::Kind::choice) return;
  for (const Node* branch : node.arguments) add_constants(rule, *branch, uses);
}

/// Where `text` stands in a use, as a whole string or as an item of a list.
std::optional<Span> span_of(const Use& use, std::string_view text) {
  const std::string_view written = use.span.in(use.rule->program->source);
  std::optional<Span> found;
  for (std::size_t at = written.find(text, 1); at != std::string_view::npos && at + text.size() < written.size();
       at = written.find(text, at + 1)) {
    if (!is_one_of(written[at - 1], "',") || !is_one_of(written[at + text.size()], "',")) continue;
    if (found) return {};
    found = Span::between(use.span.begin + at, use.span.begin + at + text.size());
  }
  return found;
}

std::string literals(std::span<const std::string> texts) {
  std::vector<std::string> quoted;
  for (const std::string& text : texts.first(std::min<std::size_t>(texts.size(), 3)))
    quoted.push_back(brief_literal(text));
  return listed(quoted, "or");
}

/// Whoever tests two spellings in one expression knows of both.
bool also_tests(const Rule& rule, std::span<const std::string> texts) {
  return std::ranges::any_of(rule.program->text_tests,
                             [&](const TextTest& test) { return contains(texts, test.text); });
}

class NearValues {
 public:
  NearValues(const Strata& strata, SlipReporter& reporter, Problems& problems)
      : strata_(strata), model_(strata.model), reporter_(reporter), problems_(problems) {}

  void warn() {
    collect_uses();
    for (auto& [field, texts] : fields_) {
      if (model_.fields[field].is_constant || (has_fragments() && model_.fields[field].unknown)) continue;
      collect_values(field, texts);
      warn_of_field(model_.fields[field], texts);
    }
    for (const auto& [column, tested] : columns_) warn_of_column(strata_.inventory.tested_columns.at(column), tested);
  }

 private:
  bool has_fragments() const { return strata_.inventory.source != nullptr; }

  void collect_uses() {
    std::map<std::size_t, std::size_t> by_plan_column;
    for (std::size_t i = 0; i < model_.fields.size(); ++i) {
      if (model_.fields[i].column.program) by_plan_column.emplace(model_.fields[i].plan_column, i);
    }
    for (const auto& [rule, is_on_fragments] : model_.testing_rules) {
      for (const auto& [column, text, span] : rule.program->text_tests) {
        if (is_on_fragments && strata_.inventory.tested_columns.contains(column)) {
          columns_[column][text].push_back({&rule, span});
        } else if (!is_on_fragments || by_plan_column.contains(column)) {
          fields_[is_on_fragments ? by_plan_column[column] : column].tested[text].push_back({&rule, span});
        }
      }
    }
    for (const auto& [field, rule] : model_.assignments) {
      if (!field || !fields_.contains(*field)) continue;
      if (rule.is_plain) fields_[*field].assigned[rule.text].push_back({&rule});
      if (rule.program) add_constants(rule, *rule.program->root, fields_[*field].assigned);
    }
  }

  void collect_values(std::size_t field, FieldTexts& texts) const {
    for (const FieldValues& values : strata_.inventory.fields) {
      if (values[field].tag() == Tag::string) texts.of_fragments.insert(values[field].string());
    }
    if (!model_.fields[field].column.is_given()) texts.of_fragments.insert("");
    for (std::size_t i = 0; i < strata_.all.size(); ++i) {
      const auto add = [&](const FieldValues& values) {
        if (values[field].tag() != Tag::string) return;
        std::vector<std::size_t>& holders = texts.held[values[field].string()];
        if (holders.empty() || holders.back() != i) holders.push_back(i);
      };
      add(strata_.all[i].fields);
      for (const StratumTreatment& treatment : strata_.all[i].treatments) {
        if (treatment.produced) add(*treatment.produced);
      }
    }
    for (const std::string_view text : texts.of_fragments) texts.held[text];
    for (const auto& entry : texts.assigned) texts.held[entry.first];
  }

  // Where a text that is only assigned is near one that is only tested, either may be the slip. It is taken to be the
  // one that is written less often.
  void warn_of_field(const ModelField& field, FieldTexts& texts) {
    const bool are_values_known = has_fragments() || !field.column.is_given();
    NearTexts tested;
    for (const auto& entry : texts.tested) tested.add(entry.first);
    std::set<std::string, std::less<>> settled;
    for (const auto& [text, uses] : texts.assigned) {
      if (texts.tested.contains(text) || texts.of_fragments.contains(text)) continue;
      const std::vector<std::string> meant = tested.near(text, problems_);
      if (meant.empty() || (!texts.held.contains(meant[0]) && uses.size() > texts.tested[meant[0]].size())) continue;
      settled.insert(meant.begin(), meant.end());
      for (const Use& use : uses) {
        const std::string message = fmt::format("{} is assigned {}, which nothing tests, while {} is tested",
                                                field.name, brief_literal(text), literals(meant));
        reporter_.warn(use.rule->place, slip("untested-value", message, use, field.name, text, meant, are_values_known),
                       texts.held[text]);
      }
    }
    NearTexts held;
    for (const auto& entry : texts.held) held.add(entry.first);
    for (const auto& [text, uses] : texts.tested) {
      if (texts.held.contains(text) || settled.contains(text) || !are_values_known) continue;
      const std::vector<std::string> meant = held.near(text, problems_);
      std::vector<std::size_t> strata;
      for (const std::string& each : meant) std::ranges::copy(texts.held[each], std::back_inserter(strata));
      for (const Use& use : uses) {
        if (meant.empty() || also_tests(*use.rule, meant)) continue;
        Diagnostic warning = absent_value(use, field.name, text, meant);
        warning.related.push_back(
            {problems_.source_map.locate(model_.definitions.at({Defined::field, field.name})), "the field"});
        reporter_.warn(use.rule->place, std::move(warning), strata);
      }
    }
  }

  void warn_of_column(const TestedColumn& column, const Uses& tested) {
    NearTexts held;
    for (const auto& entry : column.areas) held.add(entry.first);
    for (const auto& [text, uses] : tested) {
      if (!column.absent.contains(text)) continue;
      const std::vector<std::string> meant = held.near(text, problems_);
      double area = 0;
      for (const std::string& each : meant) area += column.areas.at(each);
      for (const Use& use : uses) {
        if (!meant.empty() && !also_tests(*use.rule, meant))
          problems_.advise(use.rule->place, with_area(absent_value(use, column.name, text, meant), area));
      }
    }
  }

  Diagnostic absent_value(const Use& use, const std::string& name, std::string_view text,
                          std::span<const std::string> meant) const {
    return slip("absent-value", fmt::format("{} is never {}, but it is {}", name, brief_literal(text), literals(meant)),
                use, name, text, meant, true);
  }

  Diagnostic slip(std::string_view code, const std::string& message, const Use& use, const std::string& name,
                  std::string_view text, std::span<const std::string> meant, bool is_sure) const {
    const std::string title = "Write the value as it is spelled elsewhere";
    const Program* const program = use.rule->program.get();
    const std::optional<Span> span = program != nullptr ? span_of(use, text) : std::nullopt;
    const bool is_whole = span && program->source[span->begin - 1] == '\'' && program->source[span->end] == '\'';
    Wording hint = fmt::format("did you mean {}?", literals(meant));
    if (is_sure && meant.size() == 1) {
      const std::string literal = string_literal(meant[0]);
      if (span && (is_whole || !is_one_of(',', literal)))
        hint = with_fix(hint, replacement(title, program->source, *span, literal.substr(1, literal.size() - 2)));
      if (program == nullptr && use.rule->place.is_attribute)
        hint = with_fix(hint, {title, {}, {problems_.source_map.edit_value(use.rule->place, literal)}});
    }
    Diagnostic warning =
        Problem(code, message, hint).with("name", name).with("value", text).with("suggestion", meant[0]);
    if (program == nullptr) return warning;
    set_origin(warning, program->origin);
    locate(warning, program->source, is_whole ? Span{span->begin - 1, span->end + 1} : span.value_or(use.span));
    return warning;
  }

  const Strata& strata_;
  const CompiledModel& model_;
  SlipReporter& reporter_;
  Problems& problems_;
  /// Of those that are tested.
  std::map<std::size_t, FieldTexts> fields_;
  std::map<std::size_t, Uses> columns_;
};

}  // namespace

void warn_of_near_values(const Strata& strata, SlipReporter& reporter, Problems& problems) {
  NearValues(strata, reporter, problems).warn();
}

}  // namespace pql
