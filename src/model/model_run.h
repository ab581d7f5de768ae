#pragma once

#include <optional>

#include "model/attributes.h"
#include "model/files.h"
#include "model/fragments.h"
#include "pql/model.h"

namespace pql {

/// One reading of a model and its fragments: the stages that the three commands share.
class ModelRun {
 public:
  ModelRun(const std::string& path, const ModelOptions& options);

  void load();
  /// Finds the strata that the fragments start in.
  void read_fragments(bool wants_treatments);
  /// Adds the reachable strata, with their labels.
  void explore(bool with_values);
  /// The warnings that rest on knowing all the strata.
  void warn_of_gaps();
  /// Abandons the model if it has an error, or if something that was needed had to be skipped.
  void require_complete(bool for_blocks);
  /// Once the model is known to be complete.
  void for_each_part(const std::function<void(const Fragment&, const Stratum&, double area)>& visit);

  ModelReport report() const;
  const Model& model() const { return model_; }
  const std::deque<Stratum>& strata() const { return strata_->all; }

 private:
  void check_fragment(const Fragment& fragment, Tally& without_value);

  const ModelOptions& options_;
  Problems problems_;
  ModelFiles files_;
  std::optional<OpenTable> table_;
  std::optional<Plan> plan_;
  Model model_;
  RuleRunner runner_;
  AttributeGatherer gatherer_;
  std::unique_ptr<Matcher> matcher_;
  std::unique_ptr<Strata> strata_;
  ModelReport counts_;
  /// Some reachable strata may not have been found.
  bool may_lack_strata_ = false;
};

}  // namespace pql
