#pragma once

#include "model/load/repeats.h"
#include "model/xml/files.h"

namespace pql {

/// Builds a CompiledModel from its XML, and reports all that can be found without a stratum.
class Loader {
 public:
  Loader(CompiledModel& model, ModelFiles& files, RuleCompiler& compiler, Problems& problems)
      : model_(model), files_(files), compiler_(compiler), problems_(problems), repeats_(model, compiler, problems) {}

  void load(const XmlElement& root);

 private:
  // In definitions.cpp: what the rules can refer to.
  void read_settings(const XmlElement& root);
  void read_define(const XmlElement& element);
  void read_table(const XmlElement& element);
  std::shared_ptr<const LookupTable> read_lookup_table(const XmlElement& element);
  void read_curve_table(const XmlElement& element);
  CurveRule read_curve(const XmlElement& element);
  void add_curve(const std::string& id, CurveRule curve, SourceLocation place);
  void read_input(const XmlElement& element);
  void read_output(const XmlElement& element);

  // In rules.cpp: the selects, and what they do to strata.
  void read_select(const XmlElement& element);
  Retention read_retention(const XmlElement& element);
  Succession read_succession(const XmlElement& element);
  Treatment read_treatment(const XmlElement& element);
  void read_assignment(const XmlElement& element, std::vector<Assignment>& assignments);
  void read_assignments(const XmlElement& parent, std::vector<Assignment>& assignments);

  // In attribute_rules.cpp: features and products.
  void read_attributes(const XmlElement& parent, Attributes& attributes);
  const AttributeRule* read_attribute(const XmlElement& element);
  void check_sources(const XmlElement& element, const AttributeRule& rule);
  void add_id(const XmlElement& element, const AttributeRule& rule);
  AttributeRule::Sampling read_sampling(const XmlElement& element);
  /// A rule that names a curve or an attribute, to be checked once all are known.
  Rule read_reference(const XmlElement& element, std::string_view attribute, ModelReference::Kind kind);

  CompiledModel& model_;
  ModelFiles& files_;
  RuleCompiler& compiler_;
  Problems& problems_;
  Repeats repeats_;
  std::size_t retentions_with_features_ = 0;
};

}  // namespace pql
