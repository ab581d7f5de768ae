// `<!-- pql: ignore CODE, CODE -->` drops those warnings for the next element and all inside it.
#pragma once

#include "model/problems.h"

namespace pql {

struct IgnoreComment {
  SourceLocation place;
  std::vector<std::string> codes;
};

/// Nothing for a comment that is not for pql. One that is faulty gets a warning.
std::optional<IgnoreComment> read_ignore_comment(std::string_view text, SourceLocation place, Problems& problems);

/// Its children may have come from other files.
void ignore_in_element(const std::string& code, const XmlElement& element, Problems& problems);

}  // namespace pql
