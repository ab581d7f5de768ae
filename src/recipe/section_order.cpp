#include "recipe/section_order.h"

#include "core/text.h"
#include "core/unicode.h"
#include "recipe/values.h"

namespace pql {
namespace {

/// For each section, those that its lines name or that it starts from. The later sections have not been parsed yet.
std::vector<std::vector<std::size_t>> needs_of_sections(const Recipe& recipe,
                                                        const std::map<std::string, std::size_t>& by_name) {
  std::vector<std::vector<std::size_t>> needs(1);
  for (const RecipeLine& line : recipe.lines) {
    if (line.is_heading()) needs.push_back({0});
    if (line.keyword == "from") std::erase(needs.back(), 0);
    if (line.keyword != "from" && line.keyword != "join" && line.keyword != "table") continue;
    const auto name = section_named_by(line.keyword == "table" ? after_equals(line.value) : line.value);
    if (const auto found = by_name.find(fold_case(name.value_or(""))); name && found != by_name.end())
      needs.back().push_back(found->second);
  }
  return needs;
}

/// The sections from `first` to `last`, each of which needs the next. Empty if there is no such chain.
std::vector<std::size_t> chain_of_needs(std::span<const std::vector<std::size_t>> needs, std::size_t first,
                                        std::size_t last) {
  std::map<std::size_t, std::size_t> needed_by{{first, first}};
  for (std::deque<std::size_t> open{first}; !open.empty(); open.pop_front()) {
    for (const std::size_t next : needs[open.front()]) {
      if (needed_by.emplace(next, open.front()).second) open.push_back(next);
    }
  }
  if (!needed_by.contains(last)) return {};
  std::vector<std::size_t> chain{last};
  while (chain.back() != first) chain.push_back(needed_by[chain.back()]);
  std::ranges::reverse(chain);
  return chain;
}

}  // namespace

Problem not_earlier_error(const Recipe& recipe, std::size_t user, std::string_view name) {
  const std::vector<std::string> names = recipe.section_names();
  std::map<std::string, std::size_t> by_name;
  for (std::size_t i = 0; i < names.size(); ++i) by_name.emplace(fold_case(names[i]), i + 1);
  const auto named = by_name.find(fold_case(name));
  if (named == by_name.end()) {
    return {"unknown-section", say("there is no section [{}]", name),
            names.empty() ? "a file of that name goes in quotes" : suggest_names(name, names, "sections")};
  }
  const auto title = [&](std::size_t section) {
    return section == 0 ? std::string("the top of the recipe") : "[" + names[section - 1] + "]";
  };
  const std::vector<std::size_t> cycle = chain_of_needs(needs_of_sections(recipe, by_name), named->second, user);
  if (cycle.empty()) {
    return {"unknown-section", say("{} comes later, and a line can use only an earlier section", title(named->second)),
            user == 0 ? "move these lines into a section below that one" : "move that section above this one"};
  }
  std::vector<std::string> titles;
  titles.reserve(cycle.size());
  for (const std::size_t section : cycle) titles.push_back(title(section));
  return {
      "section-cycle",
      say("the sections form a cycle: {} needs {}", title(user), abbreviated(joined(titles, ", which needs "), 300)),
      "a section can use only earlier ones, and one without a from starts from the top of the recipe"};
}

}  // namespace pql
