#include "model/eval/matcher.h"

#include <utility>

namespace pql {

Matcher::Matcher(const CompiledModel& model, RuleRunner& runner)
    : reached(model.selects.size()), model_(model), runner_(runner) {
  for (std::size_t i = 0; i < model.selects.size(); ++i) {
    const Rule& statement = model.selects[i].statement;
    families_[statement.program ? statement.program->columns : std::vector<std::size_t>()].selects.add(i, statement);
  }
}

SelectMatches Matcher::match(const FieldValues& fields) {
  std::string key = key_of(fields);
  if (key == last_key_) return last_matches_;
  last_key_ = std::move(key);
  last_matches_.clear();
  for (auto& [read, family] : families_) {
    const auto [entry, is_new] = family.known.try_emplace(key_of(fields, read));
    const std::vector<std::size_t> untried = is_new ? family.selects.candidates(fields) : std::vector<std::size_t>();
    for (const std::size_t i : untried) {
      const Select& select = model_.selects[i];
      // Whether a statement that is skipped matters depends on the part that is wanted.
      const Known<Datum> matches = runner_.optionally(
          [&] { return select.statement.is_given() ? runner_.evaluate(select.statement, fields) : Datum(true); });
      if (matches && !matches->is_true()) continue;
      entry->second.push_back({&select, matches ? std::nullopt : std::optional(matches.why())});
      reached[i] = true;
    }
    last_matches_.insert(last_matches_.end(), entry->second.begin(), entry->second.end());
  }
  std::ranges::sort(last_matches_, {}, &SelectMatch::select);
  return last_matches_;
}

}  // namespace pql
