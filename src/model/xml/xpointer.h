#pragma once

#include <optional>

#include "model/xml/xml.h"

namespace pql {

/// The elements that an XPointer such as `xpointer(/root/*)`, `xpointer(//curve)` or `element(/1/2)` picks. Nothing
/// when it is of another form. `document` is a nameless element, whose child is a file's root.
std::optional<std::vector<XmlElement>> pointed_at(XmlElement document, std::string_view pointer);

}  // namespace pql
