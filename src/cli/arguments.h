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
  /// Those of `pql query`.
  std::vector<std::string> files;
  std::optional<std::string> batch;
  std::string function;
  std::string model;
  std::string old_model;
  StoryOptions story;
  std::vector<std::string> allowed_folders;
  std::string diagnostics;
  bool json = false;
  bool markdown = false;

  /// Expressions in it may still be `@FILE`.
  Query query;
  std::vector<std::string> additions;
  std::vector<std::string> selections;
  std::vector<std::string> drops;
  std::vector<std::string> renames;
  /// Whether the last `--by` came after the last summary. Nothing while `--as` has nothing to name.
  std::optional<bool> is_key_last;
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

/// For an option such as `--delimiter`.
char delimiter_named(const std::string& name, std::string_view option);
/// Those of `--on`.
std::vector<std::pair<std::string, std::string>> key_pairs(const std::string& list);
/// A file other than the main table, as `--table` and `--join` name it.
struct OtherFile {
  /// `FILE#LAYER` names a layer or a sheet, unless a file has that whole name.
  OtherFile(std::string argument, bool joined, const Arguments& arguments, Console& console);
  /// Rewords a hint about options, which would apply to the main table. `--layer` becomes `prefix` and `FILE#LAYER`.
  void mend_hint(Diagnostic& diagnostic, std::string_view prefix) const;

  std::string path;
  /// `--type` and `--null` reach it.
  bool is_joined;
  ReadOptions reading;
};

}  // namespace pql::cli
