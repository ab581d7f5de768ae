// A model's XML as a tree, with its entities and XIncludes filled in.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pql {

struct XmlFile {
  /// As it is shown to the user.
  std::string path;
  /// In UTF-8.
  std::string text;
  /// The order in which files were first read.
  std::size_t rank = 0;
};

/// A byte in a file. Its line is counted only if a problem is found there.
struct SourceLocation {
  const XmlFile* file = nullptr;
  std::size_t offset = 0;
  /// The name of an attribute starts here.
  bool is_attribute = false;

  friend bool operator<(SourceLocation a, SourceLocation b) {
    return std::pair(a.file->rank, a.offset) < std::pair(b.file->rank, b.offset);
  }
};

/// Without the prefix of its namespace.
inline std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlAttribute {
  std::string name;
  std::string value;
  /// It comes from the DTD, not from the tag.
  bool is_default = false;
};

struct XmlElement {
  /// Null when it is absent.
  const std::string* find(std::string_view attribute) const;
  std::string value_or(std::string_view attribute, std::string_view otherwise) const;
  bool is_true(std::string_view attribute) const;
  /// Whether the tag itself has it.
  bool specifies(std::string_view attribute) const;
  /// Of the attribute's name, or of the element when it has no such attribute.
  SourceLocation place_of(std::string_view attribute) const;

  std::string name;
  std::vector<XmlAttribute> attributes;
  std::vector<XmlElement> children;
  std::string text;
  SourceLocation place;
  /// Where the text begins, when it stands in a file.
  SourceLocation text_place;
  /// The last byte of its end tag.
  std::size_t last_offset = 0;
};

}  // namespace pql
