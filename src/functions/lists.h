#pragma once

#include <string_view>
#include <vector>

#include "tree/builder.h"

namespace pql {

/// The node for `split(text)`.
const Node* split_at_commas(Builder& build, const Node* text);
/// The node for `element(list, position)`.
const Node* element_at(Builder& build, const Node* list, const Node* position);

/// Java's rule for the pieces of a split: a text that was not cut at all stays, even when it is empty.
void drop_trailing_empty(std::vector<std::string_view>& pieces);

}  // namespace pql
