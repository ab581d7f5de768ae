#include "table/io/layers.h"

#include <fmt/format.h>

#include "core/os.h"
#include "core/problems/problem.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"

namespace pql {
namespace {

Wording choice_hint(const std::string& name) { return "choose one, as with " + option("layer", name); }

std::string shortened_list(std::span<const std::string> names) {
  constexpr std::size_t most = 40;
  if (names.size() <= most) return listed(names, "and");
  return fmt::format("{} and {} more", joined(names.first(most), ", "), names.size() - most);
}

}  // namespace

LayerPath split_layer(const std::string& given) {
  std::size_t mark = given.find('#');
  if (mark == std::string::npos || os::exists(given)) return {given, ""};
  while (mark != std::string::npos && (mark == 0 || !os::exists(given.substr(0, mark))))
    mark = given.find('#', mark + 1);
  if (mark == std::string::npos) return {given, ""};
  return {given.substr(0, mark), given.substr(mark + 1)};
}

std::size_t Layers::choose(const std::string& asked) const {
  if (names.empty()) throw Problem("empty-table", fmt::format("{} has no {} that pql can read", file, noun));
  if (!asked.empty()) {
    auto found = std::ranges::find(names, asked);
    const auto loosely = [](std::string_view name) { return fold_case(composed(name)); };
    if (found == names.end()) found = std::ranges::find(names, loosely(asked), loosely);
    if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
    const std::string* const meant = clearly_meant(asked, names);
    const std::vector<std::string> nearest = nearest_names(asked, names);
    throw Problem(
        "unknown-layer",
        fmt::format("{} has no {} named {}; it has {}", file, noun, brief_literal(asked), shortened_list(names)),
        meant != nullptr ? "write " + fix("Read the layer of nearly that name", option("layer", *meant))
                         : choice_hint(nearest.empty() ? names[0] : nearest[0]))
        .with("name", asked);
  }
  std::size_t chosen = 0;
  std::vector<std::string> with_data;
  for (std::size_t i = 0; names.size() > 1 && i < names.size(); ++i) {
    if (!holds_data(i)) continue;
    chosen = i;
    with_data.push_back(names[i]);
  }
  if (with_data.size() <= 1) return chosen;
  throw Problem("several-layers",
                fmt::format("{} has {}: {}", file, counted(with_data.size(), noun), shortened_list(with_data)),
                choice_hint(with_data[0]));
}

}  // namespace pql
