// A model as a value. Its stages never change once they are made, so any threads may ask it anything.
//
//   files -> Document -> CompiledModel -+-> Inventory -> Strata -> Examination, and each stratum's curves
//                        FragmentTable -+
//
// The stages up to the inventory are made at once, and are all that reads a file. The others are made when first
// needed.
#pragma once

#include <mutex>

#include "model/checks/examiner.h"
#include "model/eval/fragment_table.h"
#include "model/xml/document.h"

namespace pql {

/// What a question needs of a model. What it does not need may rest on a function that pql does not know.
struct ModelNeeds {
  /// Each fragment's block, age and area.
  bool stands = false;
  /// The reachable strata, and at least their labels. Without it, only the strata that fragments start in.
  std::optional<Examiner::Depth> depth = {};
};

inline constexpr ModelNeeds all_of_model{true, Examiner::Depth::values};

class LoadedModel {
 public:
  /// `fragments` may be null. Unless it `keeps_stands`, no question may need those.
  LoadedModel(std::unique_ptr<Document> document, std::shared_ptr<FragmentTable> fragments, const ModelOptions& options,
              bool keeps_stands = true);

  const CompiledModel& model() const { return *model_; }
  const Strata& strata(const ModelNeeds& needs = all_of_model) const;
  const Examination& examination(Examiner::Depth depth = Examiner::Depth::values) const;
  const ReadOptions& options() const { return options_; }
  Heartbeat heartbeat() const { return {options_, 1}; }

  /// Those that have been found once the stages for these needs are made.
  const Problems& problems(const ModelNeeds& needs) const;
  /// Abandons a question if the model has an error, or if something that is needed is not known.
  void require_complete(Problems& problems, const ModelNeeds& needs) const;
  /// A view shows what it can of a model with errors, but not under `strict` or with a warning that is denied.
  bool withholds_views(const Problems& problems) const {
    return options_.strict ? problems.has_errors() : problems.has_denied();
  }
  ModelReport report(Problems problems, const ModelNeeds& needs = all_of_model) const;

  const std::string& path() const { return document_->files.main().path; }
  void require_fragments() const;
  /// Throws if it has none.
  const FragmentTable& fragments() const;
  /// All that the table has given, when it was opened and when this model read it.
  const std::vector<Diagnostic>& fragment_warnings() const { return fragment_warnings_; }
  /// Whether the model, one of its files, or the fragments are at this path.
  bool reads(const std::string& path) const;
  /// See `visit_first_fragment`. It reads the fragments again.
  void visit_first(std::span<const std::string> conditions,
                   const std::function<void(const Fragment&, bool)>& visit) const;

 private:
  /// If making it throws, the next to ask tries again.
  template <class Stage>
  class Lazy {
   public:
    template <class Make>
    const Stage& get(Make make) const {
      const std::lock_guard lock(mutex_);
      if (!stage_) stage_ = make();
      return *stage_;
    }

   private:
    mutable std::mutex mutex_;
    mutable std::unique_ptr<const Stage> stage_;
  };

  void compile(const Options& expressions, OpenTable* table, bool loads_rows);

  ReadOptions options_;
  std::unique_ptr<Document> document_;
  std::shared_ptr<FragmentTable> fragments_;
  std::vector<Diagnostic> fragment_warnings_;
  std::unique_ptr<Plan> plan_;
  std::unique_ptr<CompiledModel> model_ = std::make_unique<CompiledModel>();
  Inventory inventory_;
  Lazy<Strata> initial_strata_;
  Lazy<Strata> strata_;
  Lazy<Examination> of_labels_;
  Lazy<Examination> of_values_;
};

/// Null if the options name none.
std::shared_ptr<FragmentTable> open_fragments(const ModelOptions& options);

}  // namespace pql
