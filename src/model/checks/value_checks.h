// What some values must be beyond their type. Each check is made on a constant when the model is read, and on anything
// else for each stratum.
#pragma once

#include <optional>

#include "model/load/compiled_model.h"
#include "model/load/rule_compiler.h"
#include "model/problems.h"

namespace pql {

// These throw an evaluation error.

double retention_share(Datum factor);
/// For a treatment's `adjust`.
bool is_relative(Datum adjust);
/// The labels in a package's `sequence`, such as `FCut@15|LCut@15`.
std::vector<std::string> treatments_in_sequence(Datum sequence);

/// The value of a rule that is plain text or folded into a constant.
std::optional<Datum> constant_of(const Rule& rule);

/// Whether the rule is given, and is not the constant that it defaults to.
bool is_ever_other_than(double usual, const Rule& rule);

/// Whether its minage and maxage are constants, and the first is the greater.
bool has_contrary_ages(const Treatment& treatment);
std::string no_age_message(std::string_view label, std::string_view reason);

template <class Check>
void check_if_constant(Rule& rule, Check check, Problems& problems) {
  try {
    if (const std::optional<Datum> value = constant_of(rule)) check(*value);
  } catch (const Error& error) {
    problems.error(rule.place, error);
    rule.unknown = Unknown::faulty;
  }
}

/// `%f` is `feature` or `product`, and `%m` is `managed` or `unmanaged`.
std::string filled_label(std::string_view label, bool is_product, bool is_managed);
void fill_label(std::string_view label, bool is_product, bool is_managed, std::string& filled);

std::size_t count_ids(const CompiledModel& model, ModelReference::Kind kind);
std::vector<std::string> ids_of(const CompiledModel& model, ModelReference::Kind kind);
/// The error for an id that the model lacks.
Error unknown_id(ModelReference::Kind kind, std::string_view id, Wording hint);

/// Reports the constant ids that name nothing, and the labels that no attribute can have.
void check_references(const CompiledModel& model, std::span<const RuleCompiler::Reference> references,
                      Problems& problems);

}  // namespace pql
