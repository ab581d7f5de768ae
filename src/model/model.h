// A ForestModel with its repeats unrolled and its expressions compiled.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/text.h"
#include "model/xml.h"
#include "tree/model_access.h"
#include "tree/program.h"

namespace pql {

/// An attribute of the XML that holds an expression or a name.
struct Rule {
  bool is_given() const { return is_plain || program != nullptr || is_unusable; }

  Place place;
  std::shared_ptr<const Program> program;
  /// It is this text, with nothing to evaluate.
  bool is_plain = false;
  std::string text;
  /// It is faulty, or depends on what pql cannot know.
  bool is_unusable = false;
};

inline Rule plain_rule(const XmlElement& element, std::string_view attribute) {
  return {.place = element.place_of(attribute),
          .is_plain = true,
          .text = std::string(trimmed(element.value_or(attribute, "")))};
}

struct ModelField {
  std::string name;
  /// One, unless the fragments are not at hand.
  std::vector<Type> types{Type::string()};
  bool is_undecided = false;
  /// It is a CSV column of `Y` and `N`, and serves as a boolean too.
  bool is_yes_no = false;
  Wording note;
  /// A constant is a field only when its value is not known.
  bool is_constant = false;
  bool has_value = true;
  /// Not given for a state field, which starts as ''.
  Rule column;
  std::size_t plan_column = 0;
};

struct Assignment {
  /// Nothing when it is not known.
  std::optional<std::size_t> field;
  Rule value;
};

struct CurveRule {
  std::vector<Point> points;
  Rule reference;
  Rule factor;
};

/// An `attribute`, or a group of them.
struct AttributeRule {
  struct Sampling {
    Rule statement;
    double from = 0;
    double to = 300;
    double by = 5;
    bool ignores_missing = false;
  };

  enum class Output { never, if_not_zero, always };

  /// Its position in `Model::attributes`.
  std::size_t index = 0;
  Place place;
  bool is_group = false;
  std::optional<Output> output;
  /// Where it says `method="series"`, a `scalemethod` other than by area, and `adjust="A"`.
  std::optional<Place> series;
  std::optional<Place> scale_method;
  std::optional<Place> absolute_adjust;
  Rule label;
  Rule reference;
  Rule factor;
  Rule future;
  std::vector<CurveRule> curves;
  std::vector<Sampling> expressions;
  std::vector<const AttributeRule*> members;
};

using Attributes = std::vector<const AttributeRule*>;

struct Retention {
  Rule factor;
  std::vector<Assignment> assignments;
  Attributes features;
  /// From 1, among the retentions that have features.
  std::size_t number = 0;
};

struct Succession {
  Place place;
  Rule breakup;
  Rule renew;
  Rule initial_age_limit;
  std::vector<Assignment> assignments;
};

struct Package {
  Rule label;
  Rule sequence;
  Rule manual;
};

struct Treatment {
  Rule label;
  Rule least_age;
  Rule greatest_age;
  Rule operability;
  Rule adjust;
  Rule offset;
  Rule retain;
  /// From `manualexpr`, or else from `manual`.
  Rule manual;
  Rule eligibility;
  Rule renewal_curve;
  std::vector<Assignment> produce;
  std::vector<Assignment> transition;
  std::vector<Package> packages;
};

/// Each part is empty when the select has no such element.
struct Select {
  Rule statement;
  std::optional<Attributes> features;
  std::optional<Attributes> products;
  std::optional<std::vector<Retention>> retentions;
  std::optional<std::vector<Succession>> successions;
  std::optional<std::vector<Treatment>> treatments;
};

/// An expression on a fragment.
struct InputRule {
  Rule rule;
  std::size_t plan_column = 0;
};

struct Model {
  Place place;
  bool takes_first_match = false;
  double most_rotations = 5;
  double most_successions = 10;
  std::string description;
  std::optional<double> horizon;
  std::optional<double> year;
  /// The root's `maxage`: how old a stand may be at the start.
  double greatest_initial_age = 200;
  /// Fragments of one block whose ages differ by no more than this count as one stand.
  double age_tolerance = 5;
  /// The attributes of `output`, each as plain text.
  std::map<std::string, Rule, std::less<>> output_names;

  std::vector<ModelField> fields;
  InputRule block;
  InputRule area;
  InputRule age;
  InputRule exclude;

  std::map<const LookupTable*, TableTraits> table_traits;
  std::map<std::string, CurveRule, std::less<>> curves;
  std::vector<std::string> curve_order;
  std::deque<AttributeRule> attributes;
  std::map<std::string, const AttributeRule*, std::less<>> attribute_ids;
  std::map<std::string, const AttributeRule*, std::less<>> group_ids;
  std::vector<Select> selects;
  bool has_initial_age_limits = false;
  /// Which labels are listed, or at which ages treatments are possible, depends on the values of curves.
  bool needs_values_for_strata = false;

  /// Parts of the model could not be read, so it may have more ids than these.
  bool may_have_more_ids = false;
  /// The first repeat that could not be unrolled and holds more than curves.
  std::optional<Place> unread_rules;
  /// The first file of XML that is absent.
  std::optional<Place> unread_file;
  /// The first define of a field whose name cannot be known.
  std::optional<Place> nameless_field;
  /// The first curve table with a factor.
  std::optional<Place> scaled_curve_table;
};

}  // namespace pql
