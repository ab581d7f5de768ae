// What `map` shares with the lookups in tables.
#pragma once

#include <functional>

#include "functions/descriptor.h"

namespace pql {

/// Argument `i` as a key into strings. A number gets a warning, since its text is rarely what the list holds.
const Node* key_as_text(const CallSite& site, std::size_t i);

bool is_padded_text(Datum key);
[[noreturn]] void fail_on_absent_key(Datum key);

/// `value_at(position)`, or `fallback` when the position is -1.
const Node* value_or_default(const CallSite& site, const Node* position,
                             const std::function<const Node*(const Node*)>& value_at, const Node* fallback);

}  // namespace pql
