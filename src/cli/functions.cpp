#include <fmt/format.h>

#include <utility>

#include "cli/commands.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

constexpr std::pair<char, std::string_view> marks[] = {
    {'D', "documented by the vendor"},
    {'U', "shown by real models"},
    {'N', "named by the vendor; the details are our reading"},
    {'X', "our extension, which Patchworks may not accept"},
};

std::string meanings_of(std::string_view letters, std::string_view indent) {
  std::string text;
  for (const auto& [letter, meaning] : marks) {
    if (contains(letters, letter)) text += fmt::format("{}{}: {}\n", indent, letter, meaning);
  }
  return text;
}

std::string aliases_of(const FunctionInfo& info, std::string_view quote) {
  std::vector<std::string> names;
  for (const std::string& name : std::span(info.names).subspan(1))
    names.push_back(fmt::format("{0}{1}{0}", quote, name));
  return names.empty() ? "" : " Also written " + text::listed(names, "or") + ".";
}

std::string examples_of(const FunctionInfo& info, std::string_view indent) {
  std::string text;
  for (const auto& [source, result] : info.examples)
    text += fmt::format("{}{}{}{}\n", indent, source, result.empty() ? "" : "  =>  ", result);
  return text;
}

std::string entry_text(const FunctionInfo& info) {
  std::string summary = info.summary + aliases_of(info, "");
  std::erase(summary, '`');
  return fmt::format("{}  [{}]\n{}{}", info.usage, info.marks, wrapped(summary, "  "), examples_of(info, "    "));
}

std::string markdown_reference() {
  std::string text =
      "# Operators and functions\n\n" +
      wrapped(
          "This page is the output of `pql functions --markdown`. [The language](language.md) has the rules that they "
          "share. Wherever a list is expected, a comma-separated string serves as a list of strings. Each "
          "entry carries [marks](compatibility.md) for how sure it is:",
          "") +
      "\n" + meanings_of("DUNX", "- ");
  std::string family;
  for (const FunctionInfo& info : functions()) {
    if (std::exchange(family, info.family) != info.family) text += fmt::format("\n## {}\n", family);
    text += fmt::format("\n### `{}`\n\n{} ({})\n", info.usage, info.summary + aliases_of(info, "`"), info.marks);
    if (!info.examples.empty()) text += fmt::format("\n```text\n{}```\n", examples_of(info, ""));
  }
  return text;
}

}  // namespace

std::string functions_text(std::string_view name) {
  std::string text;
  std::string family;
  for (const FunctionInfo& info : name.empty() ? functions() : functions(name)) {
    if (name.empty() && std::exchange(family, info.family) != info.family) text += fmt::format("== {} ==\n\n", family);
    text += entry_text(info) + "\n" + (name.empty() ? "" : meanings_of(info.marks, ""));
  }
  return name.empty() ? text + meanings_of("DUNX", "") : text;
}

int functions_command(const Arguments& arguments, Console& console) {
  console.print(arguments.has("markdown") ? markdown_reference() : functions_text(arguments.operand(0).value_or("")));
  return 0;
}

}  // namespace pql::cli
