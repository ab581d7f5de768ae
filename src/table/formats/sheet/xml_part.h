// Streams one XML part of a workbook through Expat.
#pragma once

#include <string_view>

#include "pql/error.h"
#include "table/io/archive/zip.h"

namespace pql {

class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  /// By its name without a prefix. Empty when it is absent.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

/// Names come without their prefixes, which differ from one program to the next.
class XmlPartHandler {
 public:
  virtual ~XmlPartHandler() = default;

  virtual void start(std::string_view name, XmlAttributes attributes) = 0;
  virtual void end(std::string_view /*name*/) {}
  virtual void text(std::string_view /*piece*/) {}
  /// The rest of the part is not needed.
  virtual bool is_done() const { return false; }
  /// For a message about damage: what was being read, if that is known.
  virtual std::string place() const { return {}; }
};

void read_xml_part(const ZipArchive& archive, const std::string& part, XmlPartHandler& handler);

Error damaged_workbook(const ZipArchive& archive, std::string_view what);

}  // namespace pql
