// The table of problem codes, and the choice of which warnings count.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "pql/error.h"
#include "pql/table.h"

namespace pql {

struct ProblemInfo {
  std::string_view code;
  Severity severity = Severity::error;
  ErrorKind kind = ErrorKind::data;
  /// In Markdown, with nothing but `code` for markup.
  std::string_view explanation;
  /// Lines for a POSIX shell in an empty folder. The last one raises it.
  std::string example;
  /// Such as `Tables` or `Models`.
  std::string_view family = {};
};

/// Every code, by family.
std::span<const ProblemInfo> problem_table();
/// Throws a `usage` error with the nearest code when there is no such code.
const ProblemInfo& problem_info(std::string_view code);

/// Does with a warning or a note what `ignore`, `deny` and `strict` ask: drops it, throws it as an Error, or gives it
/// to `on_warning`. Tables and models do this themselves. It is for the warnings of an Expression.
void report_warning(const Diagnostic& warning, const ReadOptions& options);

}  // namespace pql
