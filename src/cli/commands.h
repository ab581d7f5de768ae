// Each command gives the exit status, or throws an Error.
#pragma once

#include "cli/arguments.h"

namespace pql::cli {

int eval_command(const Arguments& arguments, Console& console);
int query_command(const Arguments& arguments, Console& console);
int describe_command(const Arguments& arguments, Console& console);
int explain_command(const Arguments& arguments, Console& console);
int functions_command(const Arguments& arguments, Console& console);
int problems_command(const Arguments& arguments, Console& console);
int repl_command(const Arguments& arguments, Console& console);
int model_check_command(const Arguments& arguments, Console& console);
int model_blocks_command(const Arguments& arguments, Console& console);
int model_strata_command(const Arguments& arguments, Console& console);
int model_curves_command(const Arguments& arguments, Console& console);
int model_build_command(const Arguments& arguments, Console& console);
int model_explain_command(const Arguments& arguments, Console& console);
int model_diff_command(const Arguments& arguments, Console& console);
int model_report_command(const Arguments& arguments, Console& console);

// What the REPL shares with them.

/// Reports the warnings too.
Value evaluate_alone(std::string_view source, const Options& options, Console& console);
/// Gives the exit status.
int print_explanation(const Explanation& explanation, std::string_view source, bool has_table, Console& console);
/// All of them when `name` is empty.
std::string functions_text(std::string_view name);

}  // namespace pql::cli
