// The command line as it was typed, and what it means to the library.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/console.h"
#include "pql/pql.h"

namespace pql::cli {

struct Arguments {
  /// The command to run. It gives the exit status.
  int (*command)(const Arguments&, Console&) = nullptr;

  std::optional<std::string> expression;
  std::optional<std::string> file;
  std::optional<std::string> batch;
  std::string function;
  std::string model;
  std::vector<std::string> allowed_folders;
  bool json = false;
  bool markdown = false;

  /// Expressions in it may still be `@FILE`.
  Query query;
  std::vector<std::string> additions;
  std::vector<std::string> selections;
  Output output;

  ReadOptions reading;
  std::vector<std::string> types;
  std::optional<std::string> delimiter;

  Options options;
  std::int64_t seed = 0;
  std::vector<std::string> constants;
  std::vector<std::string> tables;
  std::vector<std::string> variables;
};

/// Prints the help or the version itself, and then leaves `command` null. Throws a `usage` error.
Arguments parse_arguments(std::vector<std::string> words, Console& console);

/// The text itself, or the contents of the file for `@FILE`.
std::string expression_text(const std::string& argument);

/// Evaluates `NAME=EXPR` into `options`.
void define_constant(const std::string& argument, Options& options, Console& console);

Options options_of(const Arguments& arguments, Console& console);
ReadOptions read_options_of(const Arguments& arguments, Console& console);
Query query_of(const Arguments& arguments);

}  // namespace pql::cli
