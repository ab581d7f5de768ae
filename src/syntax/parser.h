#pragma once

#include <string_view>

#include "pql/options.h"
#include "syntax/lexer.h"
#include "syntax/syntax.h"

namespace pql {

/// Throws a `syntax` or `limit` error. `nesting` is the level that the source starts at, as inside `eval`.
SyntaxTree parse(std::string_view source, const Limits& limits = {}, int nesting = 0, Headings headings = {});

/// Text with `<% expression %>` in it.
SyntaxTree parse_template(std::string_view source, const Limits& limits = {}, Headings headings = {});

Error nesting_error(const Limits& limits);

}  // namespace pql
