// The command line as it was typed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/console.h"
#include "pql/pql.h"

namespace pql::cli {

struct CommandInfo;

struct Arguments {
  struct Given {
    const OptionInfo* option;
    std::string argument;
  };

  bool has(std::string_view option) const { return value_of(option).has_value(); }
  /// The last argument that the option was given. It is empty for a flag.
  std::optional<std::string> value_of(std::string_view option) const;
  std::optional<std::string> operand(std::size_t i) const {
    return i < operands.size() ? std::optional(operands[i]) : std::nullopt;
  }

  /// Null once the help or the version has been printed.
  const CommandInfo* command = nullptr;
  std::vector<std::string> operands;
  /// In the order of the command line.
  std::vector<Given> options;
};

/// Prints the help, the manual page or the version itself. Throws a `usage` error.
Arguments parse_arguments(std::vector<std::string> words, Console& console);

/// The text itself, or the contents of the file for `@FILE`.
std::string expression_text(const std::string& argument);
/// Gives the job one option as it is typed.
void set_option(Job& job, const OptionInfo& option, const std::string& argument);
/// With its definitions loaded. Its warnings and its progress go to the console.
Job job_of(const Arguments& arguments, Console& console);

}  // namespace pql::cli
