#include "recipe/problems.h"

#include <fmt/format.h>

#include "core/text.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

using MentionPart = Diagnostic::Mention::Part;

/// As a line of a recipe.
std::string line_spelling(const OptionValue& given) {
  const std::string value = given.value.value_or("");
  const bool needs_quotes = given.value && (value.empty() || value != trimmed(value) || value.starts_with('#') ||
                                            value.starts_with('=') || value.find(" #") != std::string::npos);
  std::string line = given.option + (given.name.empty() ? "" : " " + given.name + " =");
  if (given.value) line += needs_quotes && !is_one_of('"', value) ? " \"" + value + "\"" : " " + value;
  return "`" + line + "`";
}

bool is_about_reading(const Diagnostic::Mention& mention) {
  return mention.part == MentionPart::hint && mention.command.empty() &&
         std::ranges::any_of(mention.options, [](const OptionValue& given) {
           const auto info = std::ranges::find(option_table(), given.option, &OptionInfo::name);
           return info != option_table().end() && info->reach != OptionInfo::Reach::none;
         });
}

/// Where a name stands in a text, with no letter beside it.
std::size_t find_whole_name(std::string_view text, std::string_view name) {
  for (std::size_t at = text.find(name); at != std::string_view::npos; at = text.find(name, at + 1)) {
    const auto is_letter_at = [&](std::size_t i) {
      return i < text.size() && (is_ascii_letter(text[i]) || is_digit(text[i]) || text[i] == '_');
    };
    if (!is_letter_at(at - 1) && !is_letter_at(at + name.size())) return at;
  }
  return std::string_view::npos;
}

}  // namespace

std::vector<std::string_view> names_in(std::string_view text) {
  std::vector<std::string_view> names;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = end_of_name(text, at);
    if (end > at) names.push_back(text.substr(at, end - at));
    at = std::max(end, at + 1);
  }
  return names;
}

RecipeError::RecipeError(std::vector<Diagnostic> all) : Error(all.at(0)), problems(std::move(all)) {}

bool RecipeProblems::is_excused(const Diagnostic& problem) const {
  const std::string* const name = text_detail(problem, "name");
  return problem.kind == ErrorKind::name && name != nullptr && excused_.contains(*name);
}

/// A summary, a sort and a join each have several lines.
const RecipeLine* RecipeProblems::line_of_step(const Diagnostic& problem, std::size_t first_line) const {
  const OptionValue* const origin = origin_option(problem);
  const auto named = std::ranges::find(problem.mentions, MentionPart::message, &Diagnostic::Mention::part);
  const std::string keyword = origin != nullptr                                            ? origin->option
                              : named != problem.mentions.end() && !named->options.empty() ? named->options[0].option
                                                                                           : "";
  const std::string* const name = text_detail(problem, "name");
  const RecipeLine* best = nullptr;
  int best_score = -1;
  for (auto line = std::ranges::lower_bound(recipe_.lines, first_line, {}, &RecipeLine::number);
       line != recipe_.lines.end(); ++line) {
    const Recipe::Use& use = recipe_.uses.at(line->number);
    if (best != nullptr && use.first_line != first_line) {
      if (line->is_heading() || (line->option != nullptr && line->option->is_step)) break;
      continue;
    }
    const bool has_text = problem.source.empty()
                              ? name != nullptr && find_whole_name(line->value, *name) != std::string::npos
                              : use.expression == problem.source;
    const int score = (line->keyword == keyword ? 1 : 0) + (has_text ? 2 : 0);
    if (score <= best_score) continue;
    best = &*line;
    best_score = score;
  }
  return best;
}

void RecipeProblems::place(Diagnostic& problem, const RecipeLine& line) const {
  const Recipe::Use& use = recipe_.uses.at(line.number);
  const RecipeText& text = recipe_.text;
  std::erase_if(problem.related, [](const Diagnostic::Related& other) { return other.location.file.empty(); });
  if (!problem.location.file.empty())
    problem.related.insert(problem.related.begin(),
                           {problem.location, problem.location.line > 0 ? "the row" : "the file"});
  const bool is_in_line = use.expression_start && !problem.source.empty() && problem.source == use.expression;
  const auto offset_of = [&](std::size_t in_source) {
    return line.offset_of(use.expression_start.value_or(0) + in_source);
  };
  std::erase_if(problem.fixes, [&](const Fix& each) { return !each.edits.empty() && !is_in_line; });
  for (Fix& each : problem.fixes) {
    for (Diagnostic::Edit& edit : each.edits) {
      const Location& old = edit.location;
      edit.location = text.locate(offset_of(offset_in(problem.source, old.line, old.column)),
                                  offset_of(offset_in(problem.source, old.end_line, old.end_column)));
    }
  }
  if (is_in_line) return text.point_at(problem, offset_of(problem.offset), offset_of(problem.offset + problem.length));
  // The expression is from elsewhere, and is shown as it is.
  if (!problem.source.empty()) {
    problem.location = text.locate(line.offset_of(0), line.offset_of(line.value.size()));
    return set_origin(problem, {});
  }
  const std::string* const name = text_detail(problem, "name");
  const std::size_t at = name != nullptr && !name->empty() ? find_whole_name(line.value, *name) : std::string::npos;
  if (at != std::string::npos) return text.point_at(problem, line.offset_of(at), line.offset_of(at + name->size()));
  if (line.value.empty() || line.is_heading()) return text.point_at(problem, line.begin, line.end);
  text.point_at(problem, line.offset_of(0), line.offset_of(line.value.size()));
}

void RecipeProblems::respell(Diagnostic& problem, const Section* section) const {
  const Section* reader = section;
  while (reader != nullptr && reader->parent) reader = &recipe_.sections[reader->parent.value_or(0)];
  if (reader != section && reader->from != nullptr && section->joins.empty() && section->lookups.empty() &&
      std::ranges::any_of(problem.mentions, is_about_reading))
    set_hint(problem, hint_of(problem) + say("; such a line goes with the `from` on line {}", reader->from->number));
  problem.respell([](const Diagnostic::Mention& mention) {
    std::vector<std::string> lines;
    for (const OptionValue& given : mention.options) lines.push_back(line_spelling(given));
    return mention.command.empty() ? listed(lines, "and") : mention.spelling;
  });
  // No host is to spell them as its own options.
  problem.mentions.clear();
}

void RecipeProblems::add(Diagnostic problem, const RecipeLine* line, std::size_t section) {
  if (is_excused(problem)) return;
  if (const std::size_t first_line = take_recipe_line(problem)) line = line_of_step(problem, first_line);
  if (line != nullptr) section = recipe_.uses.at(line->number).section;
  const bool has_place = problem.location.column > 0 && !problem.location.file.empty();
  if (line != nullptr && !has_place) place(problem, *line);
  respell(problem, line != nullptr ? &recipe_.sections[section] : nullptr);
  const std::optional<Severity> severity =
      severity_under(problem, recipe_.sections.empty() ? host_ : recipe_.sections[section].choices);
  if (!severity || !heard_.insert(problem.json()).second) return;
  problem.severity = *severity;
  if (severity == Severity::error) {
    errors_.push_back(std::move(problem));
  } else if (host_.on_warning) {
    host_.on_warning(problem);
  }
}

void RecipeProblems::throw_if_any() {
  if (errors_.empty()) return;
  std::ranges::stable_sort(errors_, {}, [&](const Diagnostic& error) {
    const bool is_in_recipe = error.location.file == recipe_.text.path();
    return is_in_recipe ? error.location.line : SIZE_MAX;
  });
  throw RecipeError(std::move(errors_));
}

}  // namespace pql
