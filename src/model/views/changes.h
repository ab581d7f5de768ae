// The changes between two models, folded and weighed by area.
#pragma once

#include "model/listings.h"

namespace pql {

enum class Verb { added, removed, changed };

/// Changes with one subject are alike.
struct Subject {
  friend bool operator<(const Subject& a, const Subject& b) {
    return std::tie(a.kind, a.verb, a.treatment, a.aspect, a.name) <
           std::tie(b.kind, b.verb, b.treatment, b.aspect, b.name);
  }

  /// `setting`, `field`, `fragments`, `strata`, `treatment`, `succession`, `feature` or `product`.
  std::string_view kind;
  Verb verb = Verb::changed;
  /// The label, or the name of the setting or the field.
  std::string name = {};
  /// What it is that changed, such as `ages`.
  std::string_view aspect = {};
  /// Of a product.
  std::string treatment = {};
};

/// Where two curves are furthest apart.
struct CurveGap {
  double size() const { return std::abs(after - before); }

  double age = 0;
  double before = 0;
  double after = 0;
};

struct Change {
  Subject subject;
  /// Of all the like labels that the subject's name stands for.
  std::vector<std::string> labels = {};
  /// In the old model for what was removed, and otherwise in the new.
  std::vector<std::size_t> strata = {};
  std::uint64_t fragments = 0;
  /// The stratum that shows it best, and what it is there.
  std::size_t example = 0;
  std::string detail = {};
  bool details_differ = false;
  std::optional<CurveGap> gap = {};
  /// That starts in the strata or can reach them, and that starts in them.
  double area = 0;
  double initial_area = 0;
};

class Changes {
 public:
  Changes(ModelRun& before, ModelRun& after) : before_(before), after_(after) {}

  void add(const Subject& subject, std::size_t stratum, std::string detail = {}, std::optional<CurveGap> gap = {});
  /// For what has no strata.
  void add_area(const Subject& subject, double area, std::uint64_t fragments,
                const std::function<std::string()>& detail);

  /// With like labels folded, and the largest area first.
  std::vector<Change> finish();

  ModelRun& run_of(const Subject& subject) const { return subject.verb == Verb::removed ? before_ : after_; }

 private:
  Change& change_of(const Subject& subject) { return all_.try_emplace(subject, Change{subject}).first->second; }
  void merge(Change& into, const Change& other) const;
  std::vector<Change> with_labels_folded();

  ModelRun& before_;
  ModelRun& after_;
  std::map<Subject, Change> all_;
};

double total_area(const Strata& strata);

std::string changes_as_text(const std::vector<Change>& all, const Changes& changes);
std::string changes_as_json(const std::vector<Change>& all, const Changes& changes);

}  // namespace pql
