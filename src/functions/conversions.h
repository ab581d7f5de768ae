#pragma once

#include "tree/builder.h"

namespace pql {

/// The node for `string(value)`.
const Node* as_text(Builder& build, const Node* value);
/// The texts of all the pieces as one string. With `skip_missing`, as in a template, a missing piece leaves nothing.
const Node* concatenate(Builder& build, Nodes pieces, bool skip_missing = false);
/// The node for `isnull(value)`.
const Node* is_null(Builder& build, const Node* value);

}  // namespace pql
