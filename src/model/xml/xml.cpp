#include "model/xml/xml.h"

#include "core/number_text.h"
#include "core/text.h"

namespace pql {

const std::string* XmlElement::find(std::string_view attribute) const {
  const auto found = std::ranges::find(attributes, attribute, &XmlAttribute::name);
  return found == attributes.end() ? nullptr : &found->value;
}

std::string XmlElement::value_or(std::string_view attribute, std::string_view otherwise) const {
  const std::string* value = find(attribute);
  return value != nullptr ? *value : std::string(otherwise);
}

bool XmlElement::is_true(std::string_view attribute) const {
  return parse_boolean(trimmed(value_or(attribute, ""))).value_or(false);
}

bool XmlElement::specifies(std::string_view attribute) const {
  const auto found = std::ranges::find(attributes, attribute, &XmlAttribute::name);
  return found != attributes.end() && !found->is_default;
}

// Expat gives the place of a tag but not of its attributes. The tag is known to be well formed.
SourceLocation XmlElement::place_of(std::string_view attribute) const {
  const std::string_view source = place.file->text;
  if (source.substr(place.offset, 1) != "<") return place;  // it came from an entity
  for (std::size_t at = source.find_first_of(" \t\r\n/>", place.offset); at < source.size();) {
    const std::size_t start = source.find_first_not_of(" \t\r\n", at);
    if (start == std::string_view::npos || is_one_of(source[start], "/>")) break;
    if (trimmed(source.substr(start, source.find('=', start) - start)) == attribute) return {place.file, start, true};
    const std::size_t quote = source.find_first_of("\"'", start);
    at = quote == std::string_view::npos ? quote : std::max(source.find(source[quote], quote + 1) + 1, quote + 1);
  }
  return place;
}

}  // namespace pql
