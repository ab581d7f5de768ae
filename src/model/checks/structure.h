// Which elements and attributes a ForestModel has, and where.
#pragma once

#include "model/xml/xml_reader.h"

namespace pql {

/// Reports what is unknown, misplaced or lacking, and values that are outside their lists.
void check_structure(const XmlDocument& document, Problems& problems);

/// Whether the attribute always holds an expression.
bool holds_expression(const XmlElement& element, std::string_view attribute);

/// An attribute that names something holds an expression only if it has a quote or a parenthesis.
inline bool is_computed_name(std::string_view value) { return value.find_first_of("'(") != std::string_view::npos; }

}  // namespace pql
