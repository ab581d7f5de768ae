#include "core/problems/wording.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cassert>

#include "core/text.h"

namespace pql {
namespace {

using Part = Diagnostic::Mention::Part;

bool needs_no_quotes(std::string_view value) {
  const auto is_plain = [](char c) { return is_ascii_letter(c) || is_digit(c) || is_one_of(c, "_./=-") || (c & 0x80); };
  return value == "," || (!value.empty() && std::ranges::all_of(value, is_plain));
}

std::string flag_of(const OptionValue& given) { return given.option == "output" ? "-o" : "--" + given.option; }

std::string argument_of(const OptionValue& given) {
  return (given.name.empty() ? "" : given.name + "=") + given.value.value_or("");
}

std::string command_spelling(const OptionValue& given) {
  // A name without a value leads an expression that is shown after it.
  if (!given.value) return flag_of(given) + (given.name.empty() ? "" : " " + given.name + " =");
  const std::string argument = argument_of(given);
  return flag_of(given) + (argument.starts_with("--") && needs_no_quotes(argument) ? "=" : " ") + shell_word(argument);
}

Wording mentioned(Diagnostic::Mention mention) {
  std::vector<std::string> words;
  if (!mention.command.empty()) words.push_back("pql " + mention.command);
  if (!mention.file.empty()) words.push_back(shell_word(mention.file));
  for (const OptionValue& given : mention.options) words.push_back(command_spelling(given));
  Wording wording = mention.spelling = joined(words, " ");
  wording.mentions.push_back(std::move(mention));
  return wording;
}

std::string Diagnostic::*member_of(Part part) {
  constexpr std::string Diagnostic::*members[] = {&Diagnostic::message, &Diagnostic::hint, &Diagnostic::context,
                                                  &Diagnostic::origin};
  return members[static_cast<int>(part)];
}

void set_part(Diagnostic& diagnostic, Part part, Wording wording) {
  diagnostic.*member_of(part) = std::move(wording.text);
  std::erase_if(diagnostic.mentions, [&](const Diagnostic::Mention& mention) { return mention.part == part; });
  for (Diagnostic::Mention& mention : wording.mentions)
    diagnostic.mentions.emplace_back(std::move(mention)).part = part;
}

Wording part_of(const Diagnostic& diagnostic, Part part) {
  Wording wording = diagnostic.*member_of(part);
  for (const Diagnostic::Mention& mention : diagnostic.mentions) {
    if (mention.part == part) wording.mentions.push_back(mention);
  }
  return wording;
}

}  // namespace

Wording& Wording::operator+=(const Wording& more) {
  for (const Diagnostic::Mention& mention : more.mentions) mentions.emplace_back(mention).offset += text.size();
  fixes.insert(fixes.end(), more.fixes.begin(), more.fixes.end());
  text += more.text;
  return *this;
}

Wording option(std::string_view name) { return options({{std::string(name)}}); }
Wording option(std::string_view name, std::string_view value) { return option(name, "", value); }

Wording option(std::string_view name, std::string_view key, std::string_view value) {
  return options({{std::string(name), std::string(value), std::string(key)}});
}

Wording options(std::vector<OptionValue> values) { return mentioned({std::move(values)}); }

Wording command(std::string_view name, std::string_view file, std::vector<OptionValue> values) {
  return mentioned({std::move(values), std::string(name), std::string(file)});
}

Wording fix(std::string title, Wording wording) {
  assert(wording.mentions.size() == 1 && wording.mentions[0].command.empty());
  wording.mentions[0].is_fix = true;
  wording.fixes.push_back({std::move(title), wording.mentions[0].options});
  return wording;
}

Wording with_fix(Wording hint, Fix edits) {
  hint.fixes.push_back(std::move(edits));
  return hint;
}

Wording name_hint(std::string_view typed, std::span<const std::string> names, std::string_view plural_noun,
                  const std::function<Fix(const std::string&)>& fix_for) {
  Wording hint = suggest_names(typed, names, plural_noun);
  if (const std::string* meant = clearly_meant(typed, names)) hint.fixes.push_back(fix_for(*meant));
  return hint;
}

Wording without_fixes(Wording wording) {
  wording.fixes.clear();
  for (Diagnostic::Mention& mention : wording.mentions) mention.is_fix = false;
  return wording;
}

Wording fill_in(std::string_view format, std::span<const Wording> parts) {
  Wording whole;
  for (const Wording& part : parts) {
    const std::size_t gap = format.find("{}");
    assert(gap != std::string_view::npos);
    whole.text += format.substr(0, gap);
    whole += part;
    format.remove_prefix(gap + 2);
  }
  whole.text += format;
  return whole;
}

void set_message(Diagnostic& diagnostic, Wording message) { set_part(diagnostic, Part::message, std::move(message)); }
void set_context(Diagnostic& diagnostic, Wording context) { set_part(diagnostic, Part::context, std::move(context)); }

void set_origin(Diagnostic& diagnostic, Wording origin) {
  set_recipe_line(diagnostic, origin.recipe_line);
  set_part(diagnostic, Part::origin, std::move(origin));
}

void set_recipe_line(Diagnostic& diagnostic, std::size_t line) {
  if (line > 0) diagnostic.details.try_emplace("recipe_line", static_cast<std::int64_t>(line));
}

std::size_t take_recipe_line(Diagnostic& diagnostic) {
  const auto noted = diagnostic.details.extract("recipe_line");
  return noted.empty() ? 0 : static_cast<std::size_t>(std::get<std::int64_t>(noted.mapped()));
}

void set_hint(Diagnostic& diagnostic, Wording hint) {
  diagnostic.fixes = hint.fixes;
  set_part(diagnostic, Part::hint, std::move(hint));
}

Wording message_of(const Diagnostic& diagnostic) { return part_of(diagnostic, Part::message); }
Wording context_of(const Diagnostic& diagnostic) { return part_of(diagnostic, Part::context); }

Wording hint_of(const Diagnostic& diagnostic) {
  Wording hint = part_of(diagnostic, Part::hint);
  hint.fixes = diagnostic.fixes;
  return hint;
}

const OptionValue* origin_option(const Diagnostic& diagnostic) {
  const auto found = std::ranges::find(diagnostic.mentions, Part::origin, &Diagnostic::Mention::part);
  return found == diagnostic.mentions.end() || found->options.empty() ? nullptr : found->options.data();
}

void Diagnostic::respell(const std::function<std::string(const Mention&)>& spelling_of) {
  for (Mention& mention : mentions) {
    std::string& text = this->*member_of(mention.part);
    // The host may have given the member a text of its own.
    if (mention.offset > text.size() || text.compare(mention.offset, mention.spelling.size(), mention.spelling) != 0)
      continue;
    std::string spelling = spelling_of(mention);
    text.replace(mention.offset, mention.spelling.size(), spelling);
    for (Mention& later : mentions) {
      if (later.part == mention.part && later.offset > mention.offset)
        later.offset = later.offset - mention.spelling.size() + spelling.size();
    }
    mention.spelling = std::move(spelling);
  }
}

std::vector<std::string> command_arguments(std::span<const OptionValue> values) {
  std::vector<std::string> words;
  for (const OptionValue& given : values) {
    words.push_back(flag_of(given));
    if (!given.value) continue;
    const std::string argument = argument_of(given);
    if (argument.starts_with("--")) {
      words.back() += "=" + argument;
    } else {
      words.push_back(argument);
    }
  }
  return words;
}

std::string shell_word(std::string_view value) {
  if (needs_no_quotes(value)) return std::string(value);
  // Double quotes suit every shell, unless the value holds what bash and PowerShell expand in them.
  if (value.find_first_of("$`\"") == std::string_view::npos) return fmt::format("\"{}\"", value);
  return fmt::format("'{}'", fmt::join(split_at(value, '\''), R"('\'')"));
}

}  // namespace pql
