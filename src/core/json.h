// JSON on one line, with a blank after each comma and colon. `core/value_text.h` has strings and values.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "core/value_text.h"

namespace pql {

/// A name, and a value that is JSON already.
using JsonMember = std::pair<std::string_view, std::string>;

std::string json_object(std::span<const JsonMember> members);
inline std::string json_object(std::initializer_list<JsonMember> members) {
  return json_object(std::span(members.begin(), members.end()));
}

/// `json_of(item)` gives each element.
template <class Range, class JsonOf>
std::string json_array(const Range& items, JsonOf json_of) {
  std::string json = "[";
  for (const auto& item : items) json.append(json.size() > 1 ? ", " : "").append(json_of(item));
  return json + "]";
}

inline std::string json_string_or_null(std::string_view text) { return text.empty() ? "null" : json_string(text); }

}  // namespace pql
