#pragma once

#include <optional>

#include "model/attributes.h"
#include "model/files.h"
#include "model/stands.h"
#include "model/stratum_checks.h"
#include "model/xml_reader.h"
#include "pql/model.h"

namespace pql {

/// What a command needs of a model. What it does not need may rest on a function that pql does not know.
struct ModelNeeds {
  /// Each fragment's block, age and area.
  bool stands = false;
  /// The reachable strata, with their treatments and labels.
  bool strata = false;
  /// The values of the curves.
  bool values = false;
  /// The checks that evaluate every expression.
  bool checks = false;
  /// The warnings about the model's design.
  bool advice = false;
};

inline bool has_fragments(const ModelOptions& options) {
  return !options.fragments.empty() || options.fragment_stream != nullptr;
}

/// One reading of a model and its fragments: the stages that the commands share.
class ModelRun {
 public:
  /// With a `sibling`, it reads that run's fragments instead of opening them again.
  ModelRun(const std::string& path, const ModelOptions& options, ModelNeeds needs, const ModelRun* sibling = nullptr);

  /// Loads the model, and goes as far as the needs ask. It is `find_strata` and then `examine_the_rest`.
  void evaluate();
  /// The start of `find_strata`, for a caller that has another thread for it. It does not touch the fragments.
  void read_document();
  void find_strata();
  /// A stratum's curves, which are checked the first time.
  StratumCurves examine(std::size_t stratum);
  void examine_the_rest();
  /// Visits the first fragment on which all are true. They see its columns, and the model's fields and constants.
  void visit_first(std::span<const std::string> conditions, const std::function<void(const Fragment&, bool)>& visit);
  /// Abandons the model if it has an error, or if something that was needed had to be skipped.
  void require_complete();
  /// A view shows what it can of a model with errors, but not under `strict` or with a warning that is denied.
  bool withholds_views() const { return options_.reading.strict ? problems_.has_errors() : problems_.has_denied(); }
  /// They are worked out again each time, since those of all strata may not fit in memory.
  StratumCurves curves_of(std::size_t stratum);

  ModelReport report() const;
  unsigned threads() const { return table_->options().threads; }
  const Model& model() const { return model_; }
  const Strata& strata() const { return *strata_; }
  Strata& strata() { return *strata_; }
  Matcher& matcher() { return *matcher_; }
  Stands& stands() { return stands_; }
  Problems& problems() { return problems_; }
  RuleRunner& runner() { return runner_; }
  AttributeGatherer& gatherer() { return gatherer_; }
  /// `line 12 of fragments.csv`.
  std::string describe_fragment(std::int64_t place) const { return plan_->source().describe_row(place); }
  /// Whether the model, one of its files, or the fragments are at this path.
  bool reads(const std::string& path) const;
  /// The first attribute that was added to a listed label that already had a curve.
  const AttributeRule* first_added() const { return first_added_; }

 private:
  struct FragmentTallies {
    Tally without_value;
    Tally without_area;
  };

  void load();
  std::size_t add_condition(const std::string& source);
  void read_fragments();
  void add_fragment(const Fragment& fragment, FragmentTallies& tallies);
  void check_fragment(const Fragment& fragment);
  void warn_of_fragments(const FragmentTallies& tallies);
  void start_examining();
  void look_at_curves(const std::vector<LabelledCurve>& curves);

  const ModelOptions& options_;
  ModelNeeds needs_;
  Problems problems_;
  ModelFiles files_;
  std::unique_ptr<const XmlDocument> document_;
  std::shared_ptr<OpenTable> table_;
  std::set<std::size_t> yes_no_columns_;
  std::unique_ptr<Plan> plan_;
  Model model_;
  RuleRunner runner_;
  AttributeGatherer gatherer_;
  std::unique_ptr<Matcher> matcher_;
  std::unique_ptr<Strata> strata_;
  Stands stands_;
  std::unique_ptr<const Scope> scope_;
  std::optional<StratumChecks> checks_;
  bool may_lack_strata_ = false;
  std::vector<bool> is_examined_;
  const AttributeRule* first_added_ = nullptr;
  ModelReport counts_;
};

}  // namespace pql
