#include "core/problems/problem.h"

#include <tuple>

#include "core/problems/codes.h"
#include "core/text.h"
#include "core/unicode.h"
#include "pql/problems.h"

namespace pql {
namespace {

/// Whether a line ends with the byte at `at`. CR LF is one line end.
bool ends_line(std::string_view text, std::size_t at) {
  return text[at] == '\n' || (text[at] == '\r' && !text.substr(at + 1).starts_with('\n'));
}

}  // namespace

Problem::Problem(std::string_view problem_code, Wording what_is_wrong, Wording how_to_mend) : Error(Diagnostic()) {
  const ProblemInfo& info = problem_info(problem_code);
  code = info.code;
  kind = info.kind;
  severity = info.severity;
  set_message(*this, std::move(what_is_wrong));
  set_hint(*this, std::move(how_to_mend));
}

Problem&& Problem::of_kind(ErrorKind other) && {
  kind = other;
  return std::move(*this);
}

Problem&& Problem::at(Location where) && {
  location = std::move(where);
  return std::move(*this);
}

Problem&& Problem::see(Location where, std::string what_is_there) && {
  related.push_back({std::move(where), std::move(what_is_there)});
  return std::move(*this);
}

Problem&& Problem::with(const char* name, std::string_view text) && {
  details[name] = std::string(text);
  return std::move(*this);
}

Problem&& Problem::with(const char* name, double number) && {
  details[name] = number;
  return std::move(*this);
}

const std::string* text_detail(const Diagnostic& diagnostic, const std::string& name) {
  const auto found = diagnostic.details.find(name);
  return found != diagnostic.details.end() ? std::get_if<std::string>(&found->second) : nullptr;
}

void change_kind(Diagnostic& diagnostic, ErrorKind kind) {
  if (diagnostic.code == general_code(diagnostic.kind)) diagnostic.code = general_code(kind);
  diagnostic.kind = kind;
}

void move_to_row(Diagnostic& diagnostic, Location row) {
  if (row.line == 0) return;
  if (diagnostic.location.column > 0)
    diagnostic.related.push_back({diagnostic.location, "in this part of the expression"});
  diagnostic.location = std::move(row);
}

void merge_edits(Diagnostic& first, const Diagnostic& other) {
  if (first.fixes.empty() || first.fixes[0].edits.empty()) return;
  if (other.fixes.empty() || other.fixes[0].edits.empty()) return first.fixes.clear();
  std::vector<Diagnostic::Edit>& edits = first.fixes[0].edits;
  for (const Diagnostic::Edit& edit : other.fixes[0].edits) {
    const auto overlaps = [&](const Diagnostic::Edit& earlier) {
      const Location& a = earlier.location;
      const Location& b = edit.location;
      return a == b || (a.file == b.file && std::tie(a.line, a.column) < std::tie(b.end_line, b.end_column) &&
                        std::tie(b.line, b.column) < std::tie(a.end_line, a.end_column));
    };
    const auto rival = std::ranges::find_if(edits, overlaps);
    if (rival == edits.end()) {
      edits.push_back(edit);
    } else if (rival->location != edit.location || rival->text != edit.text) {
      return first.fixes.clear();
    }
  }
}

std::optional<Severity> severity_under(const Diagnostic& diagnostic, const ReadOptions& options) {
  if (diagnostic.severity == Severity::error) return Severity::error;
  if (contains(options.ignore, diagnostic.code)) return {};
  const bool is_denied =
      contains(options.deny, diagnostic.code) || (options.strict && diagnostic.severity == Severity::warning);
  return is_denied ? Severity::error : diagnostic.severity;
}

void require_known_codes(const ReadOptions& options) {
  for (const std::string& code : options.ignore) problem_info(code);
  for (const std::string& code : options.deny) problem_info(code);
}

void report_warning(const Diagnostic& warning, const ReadOptions& options) {
  const std::optional<Severity> severity = severity_under(warning, options);
  if (severity == Severity::error) {
    Diagnostic denied = warning;
    denied.severity = Severity::error;
    throw Error(std::move(denied));
  }
  if (severity && options.on_warning) options.on_warning(warning);
}

Location location_in(std::string_view text, std::size_t begin, std::size_t end) {
  Location found{.line = 1, .column = 1, .end_line = 1, .end_column = 1};
  for (std::size_t at = 0; at < std::min(end, text.size()); ++at) {
    if (ends_line(text, at)) {
      ++found.end_line;
      found.end_column = 1;
    } else if (!is_continuation(text[at])) {
      ++found.end_column;
    }
    if (at >= begin) continue;
    found.line = found.end_line;
    found.column = found.end_column;
  }
  return found;
}

std::size_t offset_in(std::string_view text, std::size_t line, std::size_t column) {
  std::size_t at = 0;
  for (; line > 1 && at < text.size(); ++at) line -= ends_line(text, at) ? 1U : 0U;
  return at + first_characters(text.substr(at), column - 1).size();
}

}  // namespace pql
