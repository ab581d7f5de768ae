// The changes between two models, folded and weighed by area.
#pragma once

#include "model/views/pairing.h"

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
  /// Those of the model in which it is told.
  const std::vector<std::size_t>& strata() const { return strata_of[side]; }

  Subject subject;
  /// 0 if it is told in the old model, and 1 in the new.
  std::size_t side = subject.verb == Verb::removed ? 0 : 1;
  /// Of all the like labels that the subject's name stands for.
  std::vector<std::string> labels = {};
  std::array<std::vector<std::size_t>, 2> strata_of = {};
  /// One of its strata is in only one model.
  bool has_lone_strata = false;
  std::uint64_t fragments = 0;
  /// The stratum that shows it best, in each model, and what it is there.
  std::optional<Pairing::Pair> example = {};
  std::string detail = {};
  bool details_differ = false;
  std::optional<CurveGap> gap = {};
  /// The area that starts in its strata or can reach them.
  double area = 0;
  /// The area that starts in them.
  double initial_area = 0;
};

double total_area(const Strata& strata);

class Changes {
 public:
  Changes(const Strata& before, const Strata& after) : sides{&before, &after} {}

  void add(const Subject& subject, Pairing::Pair strata, const std::string& detail = {},
           std::optional<CurveGap> gap = {});
  /// For a stratum that was added or removed, as the subject is.
  void add_lone(const Subject& subject, std::size_t stratum, const std::string& detail = {});
  /// For what has no strata.
  void add_area(const Subject& subject, double area, std::uint64_t fragments,
                const std::function<std::string()>& detail);

  /// With like labels folded, and the largest area first.
  std::vector<Change> finish();

  std::array<const Strata*, 2> sides;
  std::array<double, 2> total_areas{total_area(*sides[0]), total_area(*sides[1])};
  /// One stratum of a model may then be several of the other.
  bool fields_differ = false;

 private:
  Change& change_of(const Subject& subject) { return all_.try_emplace(subject, Change{subject}).first->second; }
  /// Gives whether it is the best example so far.
  bool offer_example(Change& change, Pairing::Pair strata, const std::string& detail,
                     std::optional<CurveGap> gap) const;
  std::vector<Change> with_labels_folded();

  std::map<Subject, Change> all_;
};

ModelChanges describe_changes(const std::vector<Change>& all, const Changes& changes);

}  // namespace pql
