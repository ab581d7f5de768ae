// Finds the lines and columns of a model's text, also inside the values of attributes, which the parser has decoded.
#pragma once

#include <map>

#include "core/problems/wording.h"
#include "model/xml/xml.h"

namespace pql {

class SourceMap {
 public:
  /// A general entity, as the parser reports it. The first of a name counts.
  void declare_entity(std::string_view name, std::string_view value) {
    entities_.try_emplace(std::string(name), value);
  }

  /// All of an attribute; of an element, the start of its tag; and of anything else, the word there.
  Location locate(SourceLocation place) const;
  /// The characters from which a part of `value` came. Nothing unless that is the value of the attribute at `place`.
  /// What came from an entity is located at the reference to it.
  std::optional<Location> locate_in_value(SourceLocation place, std::string_view value, std::size_t begin,
                                          std::size_t end) const;
  /// The edit that changes such a part to `text`. Nothing if the part starts or ends within an entity.
  std::optional<Diagnostic::Edit> edit_in_value(SourceLocation place, std::string_view value, std::size_t begin,
                                                std::size_t end, std::string_view text) const;
  /// Of the attribute at `place`.
  Diagnostic::Edit edit_name(SourceLocation place, std::string name) const;
  Diagnostic::Edit edit_value(SourceLocation place, std::string_view value) const;
  /// Gives the attribute at `place` this value, or adds it to the element at `place`. Nothing for a tag from an entity.
  std::optional<Diagnostic::Edit> set_attribute(SourceLocation place, std::string_view name,
                                                std::string_view value) const;

 private:
  struct Position {
    std::size_t line = 1;
    std::size_t column = 1;
  };
  struct RawPart {
    std::size_t begin = 0;
    std::size_t end = 0;
    bool cuts_entity = false;
  };

  Position position_of(const XmlFile& file, std::size_t offset) const;
  Location locate_bytes(const XmlFile& file, std::size_t begin, std::size_t end) const;
  std::optional<RawPart> find_raw_part(SourceLocation place, std::string_view value, std::size_t begin,
                                       std::size_t end) const;
  std::size_t decode_next(std::string_view raw, std::string& decoded, std::size_t max_bytes, int depth) const;

  std::map<std::string, std::string, std::less<>> entities_{
      {"lt", "<"}, {"gt", ">"}, {"amp", "&#38;"}, {"apos", "'"}, {"quot", "\""}};
  /// The position at every so many bytes of a file, so that a model on one long line is not counted again and again.
  mutable std::map<const XmlFile*, std::vector<Position>> checkpoints_;
};

}  // namespace pql
