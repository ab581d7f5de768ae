// For a host that presents pql to people, as the command does: words a message, and reads what a user typed.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pql::text {

/// With control characters and faulty bytes escaped, so that it cannot steer a terminal.
std::string printable(std::string_view text);
/// In single quotes, and shortened if it is long.
std::string quoted(std::string_view text);
/// As a JSON string.
std::string json(std::string_view text);
/// A JSON object on one line. Each value is JSON already.
std::string json_object(std::initializer_list<std::pair<std::string_view, std::string>> members);
/// `1 row`, `2 rows`.
std::string counted(std::uint64_t count, std::string_view noun);
/// `a`, `a or b`, `a, b or c`.
std::string listed(std::span<const std::string> items, std::string_view conjunction);
/// A hint for a name that is not among `names`: the nearest, or else a list of them.
std::string suggestion(std::string_view typed, std::span<const std::string> names, std::string_view plural_noun);

/// How an expression refers to the column of this name: bare, or as `column('...')`.
std::string column_spelling(std::string_view name);
/// The same for all texts that differ only in case.
std::string fold_case(std::string_view text);

// These three are not in pql::language.

/// The fields of one CSV record, or none if it is not just one.
std::vector<std::string> split_record(std::string_view record);
/// The expression in a file of UTF-8 or UTF-16, without its last line end.
std::string read_expression(const std::string& path);
/// Gives `take` the lines of such a file or of a pipe, as soon as they arrive and until it returns false. `-` is
/// standard input. A line that is too long for an expression is cut, and stays too long.
void read_lines(const std::string& path, const std::function<bool(std::span<const std::string>)>& take);

}  // namespace pql::text
