#pragma once

#include <string>
#include <vector>

#include "model/xml/xml.h"

namespace pql {

/// Indented lines, each with the file and line of the model that it tells of in a column at its left.
class StoryText {
 public:
  void add(int depth, std::string text, SourceLocation place = {});
  /// After an empty line.
  void heading(int depth, std::string text, SourceLocation place = {});
  /// Files are named from the folder of the model, which is at `root`.
  std::string finish(SourceLocation root) const;

 private:
  struct Line {
    int depth = 0;
    std::string text;
    SourceLocation place;
  };

  std::vector<Line> lines_;
};

}  // namespace pql
