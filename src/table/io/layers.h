#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace pql {

struct LayerPath {
  std::string path;
  /// Empty when none is named.
  std::string layer;
};

/// `FILE#LAYER` names a layer or a sheet, unless a file has that whole name.
LayerPath split_layer(const std::string& given);

/// The tables inside one file.
struct Layers {
  /// The position of the one that is `asked` for by name, or else of the only one that holds data.
  std::size_t choose(const std::string& asked) const;

  std::string file;
  /// `layer`, `sheet` or `table`.
  std::string_view noun;
  std::span<const std::string> names;
  /// Asked only when there are several and none is named.
  std::function<bool(std::size_t)> holds_data;
};

}  // namespace pql
