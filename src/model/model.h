// A ForestModel with its repeats unrolled and its expressions compiled.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/xml.h"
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

struct ModelField {
  std::string name;
  /// One, unless the fragments are not at hand.
  std::vector<Type> types{Type::string()};
  bool is_undecided = false;
  std::string note;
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

  bool is_group = false;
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
};

struct Succession {
  Place place;
  std::vector<Assignment> assignments;
  /// Evaluated only to find their faults.
  std::vector<Rule> others;
};

struct Treatment {
  Rule label;
  Rule least_age;
  Rule greatest_age;
  Rule adjust;
  std::vector<Assignment> produce;
  std::vector<Assignment> transition;
  std::vector<Rule> others;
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

  std::vector<ModelField> fields;
  InputRule block;
  InputRule area;
  InputRule age;
  InputRule exclude;

  std::map<std::string, CurveRule, std::less<>> curves;
  std::vector<std::string> curve_order;
  std::deque<AttributeRule> attributes;
  std::map<std::string, const AttributeRule*, std::less<>> attribute_ids;
  std::map<std::string, const AttributeRule*, std::less<>> group_ids;
  std::vector<Select> selects;

  /// Parts of the model could not be read, so it may have more ids than these.
  bool may_have_more_ids = false;
  /// The first repeat that could not be unrolled and holds more than curves.
  std::optional<Place> unread_rules;
};

}  // namespace pql
