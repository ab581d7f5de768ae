#pragma once

#include <string>
#include <string_view>

namespace pql {

/// A pattern in Java's dialect, respelled so that PCRE2 reads it as Java would. What only one of them understands is
/// refused with an evaluation error.
std::string translate_java_regex(std::string_view pattern);

[[noreturn]] void fail_on_regex(std::string_view pattern, std::string_view why);

}  // namespace pql
