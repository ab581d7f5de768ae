#pragma once

#include "recipe/recipe.h"

namespace pql {

/// For a line of the section `user` that names a section which does not stand above it. It shows a cycle if there is
/// one.
Problem not_earlier_error(const Recipe& recipe, std::size_t user, std::string_view name);

}  // namespace pql
