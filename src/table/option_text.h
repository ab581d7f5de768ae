// Options as a hint spells them, ready to be typed into a shell.
#pragma once

#include <string>
#include <string_view>

#include "core/problems/wording.h"

namespace pql {

/// `--layer stands`, or `--layer "Old stands"` where the value needs quotes.
std::string option_text(std::string_view option, std::string_view value);
/// The option that gives a column a type.
std::string type_option(std::string_view column, std::string_view type);

}  // namespace pql
