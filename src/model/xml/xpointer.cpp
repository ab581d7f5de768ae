#include "model/xml/xpointer.h"

#include <functional>

#include "core/number_text.h"
#include "core/text.h"

namespace pql {

std::optional<std::vector<XmlElement>> pointed_at(XmlElement document, std::string_view pointer) {
  const bool by_position = pointer.starts_with("element(/");
  if (!(by_position || pointer.starts_with("xpointer(/")) || !pointer.ends_with(')')) return {};
  const std::size_t start = pointer.find('/') + 1;
  std::vector<XmlElement> current;
  current.push_back(std::move(document));
  bool at_any_depth = false;
  for (const std::string_view step : split_at(pointer.substr(start, pointer.size() - start - 1), '/')) {
    if (step.empty()) {
      at_any_depth = true;
      continue;
    }
    if (by_position ? !parse_whole(step) : step != "node()" && step.find_first_of("[(@|") != std::string_view::npos)
      return {};
    std::vector<XmlElement> next;
    const std::function<void(XmlElement&)> search = [&](XmlElement& parent) {
      for (std::size_t i = 0; i < parent.children.size(); ++i) {
        XmlElement& child = parent.children[i];
        if (by_position ? parse_whole(step) == i + 1
                        : step == "*" || step == "node()" || local_name(step) == child.name) {
          next.push_back(std::move(child));
        } else if (at_any_depth) {
          search(child);
        }
      }
    };
    std::ranges::for_each(current, search);
    current = std::move(next);
    at_any_depth = false;
  }
  return current;
}

}  // namespace pql
