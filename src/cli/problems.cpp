#include <fmt/format.h>

#include <utility>

#include "cli/commands.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

std::string without_markup(std::string_view markdown) {
  std::string text(markdown);
  std::erase(text, '`');
  return text;
}

std::string entry_of(const ProblemInfo& info) {
  std::string text = fmt::format("{} ({})\n{}\nThis raises it:\n", info.code, name_of(info.severity),
                                 wrapped(without_markup(info.explanation), "  "));
  return text + info.example + "\n";
}

std::string table_of_codes() {
  std::string text;
  std::string_view family;
  for (const ProblemInfo& info : problem_table()) {
    if (std::exchange(family, info.family) != info.family) text += fmt::format("\n== {} ==\n", family);
    const std::string_view first_sentence = info.explanation.substr(0, info.explanation.find(". ") + 1);
    text += fmt::format("{:<26}{:<9}{}\n", info.code, name_of(info.severity),
                        without_markup(first_sentence.empty() ? info.explanation : first_sentence));
  }
  return text.substr(1) + "\npql problems CODE tells more, with an example.\n";
}

std::string page_of_codes() {
  std::string text = "# Problem codes\n\n" +
                     wrapped(
                         "This page is the output of `pql problems --markdown`. [Problems](problems.md) says how to "
                         "ignore or deny a code, and how a program reads one. Each example raises its code, in a "
                         "POSIX shell and an empty folder. A few need GDAL, or Python with openpyxl or pql.",
                         "");
  std::string_view family;
  for (const ProblemInfo& info : problem_table()) {
    if (std::exchange(family, info.family) != info.family) text += fmt::format("\n## {}\n", family);
    text += fmt::format("\n### `{}` ({})\n\n{}\n```sh\n{}\n```\n", info.code, name_of(info.severity),
                        wrapped(info.explanation, ""), info.example);
  }
  return text;
}

}  // namespace

int problems_command(const Arguments& arguments, Console& console) {
  const std::optional<std::string> code = arguments.operand(0);
  console.print(arguments.has("markdown") ? page_of_codes() : code ? entry_of(problem_info(*code)) : table_of_codes());
  return 0;
}

}  // namespace pql::cli
