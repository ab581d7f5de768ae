#pragma once

#include <functional>
#include <set>

#include "functions/models.h"
#include "model/heartbeat.h"
#include "model/load/compiled_model.h"
#include "model/problems.h"
#include "query/plan/plan.h"
#include "tree/model_access.h"

namespace pql {

/// Thrown when the table `fragments` turns out to need its rows. The model is then compiled again, with them.
struct FragmentRowsNeeded {};

/// Compiles a model's expressions in the scope that each has, and reports their faults.
class RuleCompiler {
 public:
  /// `fragments` is null when there are none.
  RuleCompiler(CompiledModel& model, Problems& problems, Options initial, Plan* fragments, const Heartbeat& heartbeat);

  /// Sees the fields and constants. Not given when the attribute is absent or blank.
  Rule expression(const XmlElement& element, std::string_view attribute, std::vector<Type> types = {});
  /// Plain text, or an expression for a string.
  Rule name(const XmlElement& element, std::string_view attribute);
  /// Sees the fragments' columns too. A `field` name lets later ones see the result.
  InputRule on_fragments(const XmlElement& element, std::string_view attribute, std::string_view otherwise,
                         std::vector<Type> types, const std::string& field = {});
  /// Sees the columns of the first of these tables with which it compiles, and the constants.
  Rule on_table(const XmlElement& element, std::string_view attribute, std::span<const LookupTable* const> tables,
                std::vector<Type> types, const LookupTable*& chosen);
  /// The attributes that `on_table` first evaluates, to get their expressions.
  std::set<std::string, std::less<>> indirect_attributes;

  /// The value of a rule that reads no field, or of one made by `on_table` on a row.
  Known<Value> value(const Rule& rule, std::span<const Value> row = {});
  Known<std::string> constant_name(const XmlElement& element, std::string_view attribute);

  /// All the model's expressions share these, so constants and tables may be added, but never changed.
  Options& options() { return *options_; }
  const Scope& scope() const { return *scope_; }
  void add_field(ModelField field);
  std::map<const LookupTable*, TableTraits>& table_traits() { return model_.table_traits; }
  /// Some fields could not be defined, so an unknown name may be one of them.
  void allow_unknown_fields() { changed_scope().is_open = true; }
  void enter_turn(std::shared_ptr<const RepeatTurn> turn) { changed_scope().turn = std::move(turn); }

  struct Reference : ModelReference {
    Rule rule;
  };
  std::vector<Reference> references;
  std::size_t compiled = 0;
  std::size_t skipped = 0;

 private:
  using Compile = std::function<std::shared_ptr<const Program>(const Request&)>;
  Rule compile(SourceLocation place, std::string_view source, std::string_view attribute, std::vector<Type> types,
               const Compile& compile_request);
  void report_remarks(const Rule& rule);
  void note_skipped(Unknown why);
  /// A copy takes the place of the scope, which the expressions so far keep as it is.
  Scope& changed_scope() { return *(scope_ = std::make_shared<Scope>(*scope_)); }

  CompiledModel& model_;
  Problems& problems_;
  Plan* fragments_;
  const Heartbeat& heartbeat_;
  std::shared_ptr<Options> options_;
  std::shared_ptr<Scope> scope_;
};

}  // namespace pql
