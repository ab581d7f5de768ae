// A query is an ordered list of steps. Each says what to do; `queries.cpp` makes its stage.
#pragma once

#include <variant>

#include "query/open_table.h"

namespace pql {

struct JoinStep : Query::Join {
  /// Opens the table the first time. It is kept, with its final types, for when the query starts again.
  OpenTable& table(const Tuning& tuning) const;

  /// Rewords a hint about this table, for a host that cannot give it every option for reading.
  std::function<Wording(Wording)> adapt_hint = [](Wording hint) { return hint; };
  mutable std::shared_ptr<OpenTable> opened = {};
};

using AddStep = Query::Addition;

struct WhereStep {
  std::string condition;
};

struct SummaryStep {
  std::vector<std::string> by;
  /// The headings of those keys, by their positions.
  std::map<std::size_t, std::string> by_names;
  std::optional<std::string> across;
  std::vector<Query::Summary> summaries;
  std::optional<std::string> weight;
};

struct HavingStep {
  std::string condition;
};

struct SelectStep {
  std::vector<std::string> names;
};

struct DropStep {
  std::vector<std::string> names;
};

struct RenameStep {
  /// Old names and new ones.
  std::vector<std::pair<std::string, std::string>> names;
};

struct TemplateStep {
  std::string text;
};

/// The rows are sorted on their way to the writer, so only a limit may follow.
struct SortStep {
  std::vector<Query::SortKey> keys;
};

struct LimitStep {
  std::uint64_t rows = 0;
};

/// The kinds stand in the fixed order in which the command and `Query` take them.
using QueryStep = std::variant<JoinStep, AddStep, WhereStep, SummaryStep, HavingStep, SelectStep, DropStep, RenameStep,
                               TemplateStep, SortStep, LimitStep>;

struct QuerySteps {
  /// Adds a step at its place in the fixed order, after any others of its kind.
  template <class Kind>
  Kind& add(Kind step) {
    QueryStep added = std::move(step);
    const auto later = std::ranges::upper_bound(all, added.index(), {}, &QueryStep::index);
    return std::get<Kind>(*all.insert(later, std::move(added)));
  }
  /// The last step of this kind, or null.
  template <class Kind>
  const Kind* find() const {
    const auto found = std::find_if(all.rbegin(), all.rend(),
                                    [](const QueryStep& step) { return std::holds_alternative<Kind>(step); });
    return found != all.rend() ? &std::get<Kind>(*found) : nullptr;
  }
  /// The last step of this kind, for an option to add to. One is added if there is none.
  template <class Kind>
  Kind& last() {
    const Kind* const found = find<Kind>();
    return found != nullptr ? const_cast<Kind&>(*found) : add(Kind());
  }

  std::vector<QueryStep> all;
  std::size_t memory = Query().memory;
};

QuerySteps steps_of(const Query& query);
/// Throws for steps that cannot go together.
void check_steps(const QuerySteps& steps);
/// An unknown name may be one that only a later step gives.
void hint_at_later_step(Error& error, const QuerySteps& steps);

}  // namespace pql
