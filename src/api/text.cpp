#include "pql/text.h"

#include "core/json.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"

namespace pql::text {

std::string printable(std::string_view text) { return pql::printable(text); }
std::string quoted(std::string_view text) { return brief_literal(text); }
std::string json(std::string_view text) { return json_string(text); }
std::string json_object(std::initializer_list<JsonMember> members) { return pql::json_object(members); }
std::string counted(std::uint64_t count, std::string_view noun) { return pql::counted(count, noun); }
std::string listed(std::span<const std::string> items, std::string_view conjunction) {
  return pql::listed(items, conjunction);
}

std::string suggestion(std::string_view typed, std::span<const std::string> names, std::string_view plural_noun) {
  return suggest_names(typed, names, plural_noun);
}

std::string column_spelling(std::string_view name) { return pql::column_spelling(name); }
std::string fold_case(std::string_view text) { return pql::fold_case(text); }

}  // namespace pql::text
