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
  /// Of a test.
  std::size_t column = 0;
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

/// Whoever tests two spellings in one list, or one right after the other, knows of both.
bool also_tests(const Use& use, std::span<const std::string> texts) {
  const Program& program = *use.rule->program;
  return std::ranges::any_of(program.text_tests, [&](const TextTest& test) {
    if (test.column != use.column || !contains(texts, test.text)) return false;
    const Span between{std::min(test.span.end, use.span.end), std::max(test.span.begin, use.span.begin)};
    return between.end <= between.begin || between.in(program.source).find_first_of("',") == std::string_view::npos;
  });
}

bool has_capitals(std::string_view text) {
  return std::ranges::any_of(text, [](char c) { return c != ascii_lower(c); });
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
          columns_[column][text].push_back({&rule, span, column});
        } else if (!is_on_fragments || by_plan_column.contains(column)) {
          fields_[is_on_fragments ? by_plan_column[column] : column].tested[text].push_back({&rule, span, column});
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

  /// Of a text that is only assigned and a near one that is only tested, the one that is clearly right, if either is.
  std::optional<std::string_view> right_one(std::string_view assigned, std::string_view tested,
                                            const FieldTexts& texts) const {
    const auto is_in_an_id = [&](std::string_view text) {
      return problems_.may_search(model_.curves.size()) &&
             std::ranges::any_of(model_.curve_order,
                                 [&](const std::string& id) { return id.find(text) != std::string::npos; });
    };
    const auto is_bare = [](std::string_view text) { return without_spaces(text) == text; };
    const auto has_usual_case = [&](std::string_view text) {
      const auto differs = [&](std::string_view other) {
        return !other.empty() && has_capitals(other) != has_capitals(text);
      };
      return same_word(assigned, tested) && std::ranges::none_of(texts.of_fragments, differs);
    };
    // A letter is more often dropped than added, unless it is doubled.
    const auto is_fuller = [&](std::string_view text) {
      const std::size_t at = static_cast<std::size_t>(std::ranges::mismatch(assigned, tested).in1 - assigned.begin());
      return text.size() > std::min(assigned.size(), tested.size()) && at > 0 && at + 1 < text.size() &&
             text[at] != text[at - 1];
    };
    const std::function<bool(std::string_view)> signs[] = {is_bare, is_in_an_id, has_usual_case, is_fuller};
    for (const auto& sign : signs) {
      if (const bool is_assigned = sign(assigned); is_assigned != sign(tested)) return is_assigned ? assigned : tested;
    }
    return {};
  }

  void warn_of_field(const ModelField& field, FieldTexts& texts) {
    const bool are_values_known = has_fragments() || !field.column.is_given();
    const auto is_only_assigned = [&](std::string_view text) {
      return !texts.tested.contains(text) && !texts.of_fragments.contains(text);
    };
    NearTexts tested;
    NearTexts held;
    for (const auto& entry : texts.tested) tested.add(entry.first);
    for (const auto& entry : texts.held) held.add(entry.first);
    std::set<std::string, std::less<>> settled;
    for (const auto& [text, uses] : texts.assigned) {
      const std::vector<std::string> meant =
          is_only_assigned(text) ? tested.near(text, problems_) : std::vector<std::string>();
      if (meant.empty()) continue;
      const std::optional<std::string_view> right =
          texts.held.contains(meant[0]) ? meant[0] : right_one(text, meant[0], texts);
      if (right == text && are_values_known && !held.near(meant[0], problems_).empty()) continue;
      settled.insert(meant.begin(), meant.end());
      const std::string message = fmt::format("{} is assigned {}, which nothing tests, while {} is tested", field.name,
                                              brief_literal(text), literals(meant));
      for (const Use& use : uses) {
        Diagnostic warning =
            slip("untested-value", message, use, field.name, text, meant, are_values_known && right == meant[0]);
        if (right != meant[0]) set_hint(warning, "spell the two alike, here or in the test");
        warning.related.push_back({problems_.source_map.locate(texts.tested[meant[0]][0].rule->place), "the test"});
        reporter_.warn(use.rule->place, std::move(warning), texts.held[text]);
      }
    }
    for (const auto& [text, uses] : texts.tested) {
      if (texts.held.contains(text) || settled.contains(text) || !are_values_known) continue;
      const std::vector<std::string> meant = held.near(text, problems_);
      if (meant.empty()) continue;
      const bool is_sure = !is_only_assigned(meant[0]) || right_one(meant[0], text, texts) == meant[0];
      std::vector<std::size_t> strata;
      for (const std::string& each : meant) std::ranges::copy(texts.held[each], std::back_inserter(strata));
      for (const Use& use : uses) {
        if (also_tests(use, meant)) continue;
        Diagnostic warning = absent_value(use, field.name, text, meant, is_sure);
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
        if (!meant.empty() && !also_tests(use, meant))
          problems_.advise(use.rule->place, with_area(absent_value(use, column.name, text, meant, true), area));
      }
    }
  }

  Diagnostic absent_value(const Use& use, const std::string& name, std::string_view text,
                          std::span<const std::string> meant, bool is_sure) const {
    return slip("absent-value", fmt::format("{} is never {}, but it is {}", name, brief_literal(text), literals(meant)),
                use, name, text, meant, is_sure);
  }

  Diagnostic slip(std::string_view code, const std::string& message, const Use& use, const std::string& name,
                  std::string_view text, std::span<const std::string> meant, bool is_sure) const {
    const std::string title = "Write the value as it is spelled elsewhere";
    const Program* const program = use.rule->program.get();
    const std::optional<Span> span = program != nullptr ? span_of(use, text) : std::nullopt;
    const bool is_whole =
        program != nullptr && span && program->source[span->begin - 1] == '\'' && program->source[span->end] == '\'';
    Wording hint = fmt::format("did you mean {}?", literals(meant));
    if (is_sure && meant.size() == 1) {
      const std::string literal = string_literal(meant[0]);
      if (program != nullptr && span && (is_whole || !is_one_of(',', literal)))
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
