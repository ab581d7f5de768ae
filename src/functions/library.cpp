#include "functions/library.h"

#include "core/text.h"
#include "core/unicode.h"

namespace pql {

Library::Library(std::vector<Family> families) : families_(std::move(families)) {
  for (Family& family : families_) {
    for (Function& function : family.functions) {
      for (const std::string_view name : split_at(function.names, ' ')) by_name_[to_lower(name)] = &function;
      if (function.overloads.empty() || function.arity.most > 0) continue;
      const auto [fewest, most] = std::ranges::minmax_element(
          function.overloads, {}, [](const Overload& overload) { return overload.parameters.size(); });
      function.arity = {fewest->parameters.size(), most->parameters.size()};
    }
  }
}

const Function* Library::find(std::string_view name) const {
  const auto found = by_name_.find(to_lower(name));
  return found == by_name_.end() ? nullptr : found->second;
}

std::vector<std::string> Library::names() const {
  std::vector<std::string> all;
  for (const auto& entry : by_name_) {
    for (const std::string_view name : split_at(entry.second->names, ' ')) {
      if (same_word(name, entry.first)) all.emplace_back(name);
    }
  }
  return all;
}

}  // namespace pql
