#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model.h"
#include "model/problems.h"
#include "tree/context.h"
#include "tree/model_access.h"

namespace pql {

/// A value for each of the model's fields.
using FieldValues = std::vector<Datum>;

/// Fails for a missing value.
Datum required(Datum value);

/// Evaluates rules on a stratum, and reports each fault once, with the stratum that showed it.
class RuleRunner {
 public:
  RuleRunner(const Model& model, Problems& problems, const Options& options)
      : model_(model), problems_(problems), context_(options) {}

  /// Nothing when the rule is not given, is faulty, or cannot be evaluated. The value lasts until `forget_values`.
  std::optional<Datum> evaluate(const Rule& rule, const FieldValues& fields);
  /// `check(value)`, which may throw an evaluation error.
  template <class Check>
  auto evaluate(const Rule& rule, const FieldValues& fields, Check check) -> std::optional<decltype(check(Datum()))> {
    const std::optional<Datum> value = evaluate(rule, fields);
    try {
      if (value) return check(*value);
    } catch (const Error& error) {
      report(rule.place, error, fields);
    } catch (const Unavailable&) {
      note_skipped(rule.place);
    }
    return {};
  }
  std::optional<std::string> text(const Rule& rule, const FieldValues& fields);
  /// `otherwise` when the rule is not given. NaN is a fault.
  std::optional<double> number(const Rule& rule, const FieldValues& fields, double otherwise);
  /// The fields after the assignments, each of which sees those before it.
  std::optional<FieldValues> assign(const std::vector<Assignment>& assignments, FieldValues fields);

  /// What `work` has to skip does not count as needed.
  template <class Work>
  auto optionally(Work work) {
    const std::pair before(first_skipped, skips);
    auto result = work();
    std::tie(first_skipped, skips) = before;
    return result;
  }

  void forget_values() { context_.start_row(0); }
  Context& context() { return context_; }

  void report(Place place, Error error, const FieldValues& fields);
  [[noreturn]] void abandon(Place place, Diagnostic diagnostic) { problems_.abandon(place, std::move(diagnostic)); }
  /// `AU = 1001, IFM = 'managed'`.
  std::string describe(const FieldValues& fields) const;

  void note_skipped(Place place);
  /// The first rule that was wanted and gave no value.
  std::optional<Place> first_skipped;
  std::size_t skips = 0;

 private:
  const Model& model_;
  Problems& problems_;
  Context context_;
};

/// Equal for equal values of these fields, or of all.
std::string key_of(const FieldValues& fields, std::span<const std::size_t> chosen);
std::string key_of(const FieldValues& fields);

}  // namespace pql
