// The first stage: a model's files, and their XML.
#pragma once

#include "model/xml/xml_reader.h"

namespace pql {

struct Document {
  /// Throws if the model's own file cannot be read. Any other fault is among the problems.
  Document(const ModelSource& source, const ModelOptions& options);
  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;

  Problems problems;
  /// Every SourceLocation points into these.
  ModelFiles files;
  XmlDocument xml;
};

}  // namespace pql
