#include "model/matcher.h"

#include <utility>

namespace pql {

Matcher::Matcher(const Model& model, RuleRunner& runner)
    : model_(model), runner_(runner), reached_(model.selects.size()) {
  for (std::size_t i = 0; i < model.selects.size(); ++i) {
    const Rule& statement = model.selects[i].statement;
    families_[statement.program ? statement.program->columns : std::vector<std::size_t>()].selects.add(i, statement);
  }
}

const std::vector<Matcher::Outcome>& Matcher::outcomes(const FieldValues& fields) {
  std::string key = key_of(fields);
  if (key == last_key_) return last_outcomes_;
  last_key_ = std::move(key);
  last_outcomes_.clear();
  for (auto& [read, family] : families_) {
    const auto [entry, is_new] = family.known.try_emplace(key_of(fields, read));
    const std::vector<std::size_t> untried = is_new ? family.selects.candidates(fields) : std::vector<std::size_t>();
    for (const std::size_t i : untried) {
      const Select& select = model_.selects[i];
      // Whether a statement that is skipped matters depends on the part that is wanted.
      const std::optional<Datum> matches = runner_.optionally(
          [&] { return select.statement.is_given() ? runner_.evaluate(select.statement, fields) : Datum(true); });
      if (matches && !matches->is_true()) continue;
      entry->second.push_back({&select, matches.has_value()});
      reached_[i] = true;
    }
    last_outcomes_.insert(last_outcomes_.end(), entry->second.begin(), entry->second.end());
  }
  std::ranges::sort(last_outcomes_, {}, &Outcome::select);
  return last_outcomes_;
}

}  // namespace pql
