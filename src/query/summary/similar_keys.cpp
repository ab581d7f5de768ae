#include "query/summary/similar_keys.h"

#include <fmt/format.h>

#include <unordered_map>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

/// Without a stop at its end, and with its accents composed.
std::string tidied(std::string_view text) { return composed(text.substr(0, text.find_last_not_of(".,;") + 1)); }

using Spellings = std::map<std::string_view, Finding, std::less<>>;

/// The sets of keys that are alike.
std::vector<std::vector<std::string_view>> find_alike(const Groups& groups, std::size_t key) {
  std::unordered_map<std::string, std::string_view> first_of;
  std::map<std::string, std::set<std::string_view>> sets;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const Datum value = key_value_at(groups.key(group), key);
    if (value.is_missing()) continue;
    const auto& [plain, first] = *first_of.try_emplace(fold_case(tidied(value.string())), value.string()).first;
    if (first != value.string() && !plain.empty()) sets[plain].insert({first, value.string()});
  }
  std::vector<std::vector<std::string_view>> alike;
  alike.reserve(sets.size());
  for (const auto& [plain, texts] : sets) alike.emplace_back(texts.begin(), texts.end());
  return alike;
}

struct Slip {
  std::string_view rare;
  std::string_view common;
};

std::vector<Slip> find_slips(std::span<const std::vector<std::string_view>> alike, const Spellings& found) {
  std::vector<Slip> slips;
  for (const std::vector<std::string_view>& texts : alike) {
    const auto rank = [&](std::string_view text) {
      return std::pair(found.at(text).count, -found.at(text).first.location);
    };
    const std::string_view common = std::ranges::max(texts, {}, rank);
    for (const std::string_view text : texts) {
      // Letter case alone may tell two codes apart, as it does Sb and SB, if both are in common use.
      const std::uint64_t count = found.at(text).count;
      const bool is_rare = count == 1 || 3 * count <= found.at(common).count;
      if (text != common && (is_rare || tidied(text) == tidied(common))) slips.push_back({text, common});
    }
  }
  std::ranges::sort(slips, {}, [&](const Slip& slip) { return found.at(slip.rare).first.location; });
  return slips;
}

Wording merging_hint(const std::string& name, std::span<const Slip> slips) {
  constexpr std::size_t most_mended = 20;
  if (slips.size() > most_mended)
    return say("if they mean the same, correct them in the file, or group by upper({})", column_spelling(name));
  std::vector<std::string> rare;
  std::vector<std::string> common;
  for (const Slip& slip : slips) {
    rare.push_back(string_literal(slip.rare));
    common.push_back(string_literal(slip.common));
  }
  const std::string mended =
      fmt::format("map({0}, {{{1}}}, {{{2}}}, {0})", column_spelling(name), joined(rare, ", "), joined(common, ", "));
  return say("if they mean the same, {} makes them one", fix("Spell the keys alike", option("add", name, mended)));
}

}  // namespace

void warn_of_similar_keys(OpenTable& table, const SummaryPlan& plan, const Groups& groups, std::uint64_t rows) {
  // Where most rows have a key of their own, no key is common, and looking would take much of the time.
  if (groups.size() > std::max<std::uint64_t>(2000, rows / 200) || table.source().is_derived) return;
  for (const auto& [key, column, name] : plan.text_keys) {
    const std::vector<std::vector<std::string_view>> alike = find_alike(groups, key);
    if (alike.empty()) continue;
    Spellings found;
    for (const std::vector<std::string_view>& texts : alike) {
      for (const std::string_view text : texts) found[text];
    }
    table.for_each_text(column, [&](std::string_view text, const TextCensus::LocationOf& location) {
      const auto entry = found.find(text);
      if (entry != found.end() && entry->second.count++ == 0) entry->second.first.location = location();
    });
    const std::vector<Slip> slips = find_slips(alike, found);
    if (slips.empty()) continue;
    const auto [rare, common] = slips[0];
    const std::string more =
        slips.size() > 1 ? fmt::format("; so it is with {}", counted(slips.size() - 1, "more key")) : "";
    table.warn(
        table.source()
            .cell_error("similar-keys", name, found[rare].first.location,
                        fmt::format("holds {}, which makes another group than {} on {}, though {}{}",
                                    brief_literal(rare), brief_literal(common), counted(found[common].count, "row"),
                                    composed(rare) == composed(common) ? "only its accents are stored otherwise"
                                                                       : "they are nearly the same",
                                    more),
                        merging_hint(name, slips))
            .with("value", rare)
            .with("keys", slips.size()));
  }
}

}  // namespace pql
