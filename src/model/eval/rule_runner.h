#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/buffer.h"
#include "model/load/compiled_model.h"
#include "model/problems.h"
#include "tree/context.h"
#include "tree/model_access.h"

namespace pql {

/// A value for each of the model's fields.
using FieldValues = std::vector<Datum>;

/// Fails for a missing value.
Datum required(Datum value);

/// For a computed name that turns out to be `fragments`, when it is too late to load their rows.
Error unloaded_fragments_error();

/// A select that matches or, if its statement is not known, might.
struct SelectMatch {
  const Select* select;
  std::optional<Unknown> unknown;
};
/// In the model's order.
using SelectMatches = std::span<const SelectMatch>;

/// Evaluates rules on a stratum, and reports each fault once, with the stratum that showed it. Each thread has its own.
class RuleRunner {
 public:
  RuleRunner(const CompiledModel& model, Problems& problems)
      : model_(model), problems_(problems), context_(model.scope ? model.scope->options() : Options()) {}

  /// The value lasts until `forget_values`.
  Known<Datum> evaluate(const Rule& rule, const FieldValues& fields) {
    return evaluate(rule, fields, [](Datum value) { return value; });
  }
  /// `check(value)`, which may throw an evaluation error.
  template <class Check>
  auto evaluate(const Rule& rule, const FieldValues& fields, Check check) -> Known<decltype(check(Datum()))> try {
    if (!rule.is_given()) return Unknown::not_given;
    const auto why = rule.unknown || rule.is_plain ? rule.unknown : model_.first_unknown(rule.program->columns);
    if (why) return note_needed({rule.place, *why});
    return check(value_of(rule, fields));
  } catch (const Error& error) {
    report(rule.place, error, fields);
    return Unknown::faulty;
  } catch (const Unknown why) {
    if (why == Unknown::fragment_rows) report(rule.place, unloaded_fragments_error(), fields);
    return note_needed({rule.place, why});
  }
  Known<std::string> text(const Rule& rule, const FieldValues& fields);
  /// `otherwise` when the rule is not given. NaN is a fault.
  Known<double> number(const Rule& rule, const FieldValues& fields, double otherwise);
  /// The fields after the assignments, each of which sees those before it.
  Known<FieldValues> assign(const std::vector<Assignment>& assignments, FieldValues fields);

  /// Of these, the selects that have this part and are known to match; just the first if the model says `solo`.
  template <class Part>
  std::vector<const Select*> matching(SelectMatches matches, std::optional<Part> Select::*part) {
    std::vector<const Select*> found;
    for (const auto& [select, unknown] : matches) {
      if (!(select->*part)) continue;
      if (unknown) note_needed({select->statement.place, *unknown});
      if (!unknown) found.push_back(select);
      if (model_.takes_first_match) break;
    }
    return found;
  }

  /// What `work` cannot know does not count as needed.
  template <class Work>
  auto optionally(Work work) {
    const std::pair before(problems_.first_needed, unknowns_met);
    auto result = work();
    std::tie(problems_.first_needed, unknowns_met) = before;
    return result;
  }
  Unknown note_needed(Gap gap);
  std::size_t unknowns_met = 0;

  void forget_values() { context_.start_row(0); }
  Context& context() { return context_; }
  Problems& problems() { return problems_; }
  /// Whether an error in the rule that is being evaluated would be reported.
  bool would_report() const { return current_ == nullptr || !problems_.has_error_at(current_->place); }
  void report(SourceLocation place, Error error, const FieldValues& fields);

 private:
  Datum value_of(const Rule& rule, const FieldValues& fields);

  const CompiledModel& model_;
  Problems& problems_;
  Context context_;
  const Rule* current_ = nullptr;
};

/// `AU = 1001, IFM = 'managed'`.
std::string describe_stratum(const CompiledModel& model, const FieldValues& fields);

/// Equal for equal values of these fields, or of all.
std::string key_of(const FieldValues& fields, std::span<const std::size_t> chosen);
std::string key_of(const FieldValues& fields);
/// The same, in a buffer that is used again.
std::string_view key_of(const FieldValues& fields, Bytes& key);

}  // namespace pql
