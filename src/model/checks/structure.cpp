#include "model/checks/structure.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"

namespace pql {
namespace {

/// Lists are separated by blanks.
struct Form {
  std::string_view name;
  std::string_view children;
  std::string_view expressions;
  std::string_view other_attributes = {};
  std::string_view required = {};
};

constexpr Form forms[] = {
    {"ForestModel", "table curve curvetable define exec input output attributes attribute select", "",
     "description horizon year maxage match fuzzage fuzzpct maxsuccession maxrotation flags"},
    {"input", "", "block area age exclude"},
    {"output", "", "",
     "curves blocks features products treatments tracknames messages groups accounts stratas packages sequences"},
    {"define", "", "column constant", "field", "field"},
    {"table", "column", "select", "id file split missing replacemissing escape", "id"},
    {"table/column", "", "", "label wildcard"},
    {"curve", "point", "factor", "id idref"},
    {"point", "", "", "x y", "x y"},
    {"curvetable", "column", "patternexpression ageexpression select",
     "file split pattern agecolumn agepattern factor forcezero square xscale xshift missing replacemissing ignorelist "
     "ignorecolumns escape"},
    {"curvetable/column", "", "", "label id factor forcezero square xscale xshift missing ignore"},
    {"exec", "script", "environment", "interpreter file when"},
    {"script", "", ""},
    {"repeat", "", "from to by list select", "name table"},
    {"select", "features products retention succession track", "statement"},
    {"features", "attribute attributes", ""},
    {"products", "attribute attributes", ""},
    {"retention", "assign features", "factor", "", "factor"},
    {"succession", "assign", "breakup renew initialagelimit"},
    {"track", "treatment", ""},
    {"treatment", "produce transition package",
     "minage maxage offset retain renewalcurve operability eligibility manualexpr", "label adjust manual", "label"},
    {"produce", "assign", ""},
    {"transition", "assign", ""},
    {"package", "", "sequence manualexpr", "label"},
    {"assign", "", "value", "field", "field value"},
    {"attributes", "attribute attributes", "factor", "id idref cycle"},
    {"attribute", "curve expression", "factor future",
     "label id idref curveid cycle allowprior method adjust output scalemethod"},
    {"expression", "", "statement", "from to by thin ignoreMissingAttributes", "statement"},
};

/// An attribute that takes one of a few words, in any letter case.
struct Choice {
  std::string_view element;
  std::string_view attribute;
  std::string_view words;
};

constexpr Choice choices[] = {
    {"ForestModel", "match", "solo multi"},        {"attribute", "method", "census series"},
    {"attribute", "output", "true false nonzero"}, {"attribute", "cycle", "true false"},
    {"attributes", "cycle", "true false"},         {"attribute", "adjust", "A R"},
    {"attribute", "scalemethod", "A N P"},
};

/// The order in which the vendor's schema wants the children of the root. Those of one entry may be mixed.
constexpr std::string_view sections[] = {"table curve curvetable define exec", "input", "output",
                                         "attribute attributes", "select"};

const Form* find_form(std::string_view name) {
  const auto* found = std::ranges::find(forms, name, &Form::name);
  return found == std::end(forms) ? nullptr : found;
}

bool lists(std::string_view list, std::string_view word) {
  for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    if ((at == 0 || list[at - 1] == ' ') && (at + word.size() == list.size() || list[at + word.size()] == ' '))
      return true;
  }
  return false;
}

std::vector<std::string> words_of(const std::string& list) {
  const std::vector<std::string_view> words = split_at(trimmed(list), ' ');
  return trimmed(list).empty() ? std::vector<std::string>() : std::vector<std::string>(words.begin(), words.end());
}

void check_choices(const XmlElement& element, Problems& problems) {
  for (const auto& [holder, attribute, list] : choices) {
    const std::string* value = element.name == holder ? element.find(attribute) : nullptr;
    // The vendor's release notes allow a blank method.
    if (value == nullptr || (attribute == "method" && trimmed(*value).empty())) continue;
    const std::vector<std::string> words = words_of(std::string(list));
    if (std::ranges::any_of(words, [&](const std::string& word) { return same_word(word, trimmed(*value)); })) continue;
    problems.error(element.place_of(attribute),
                   Problem("bad-attribute", fmt::format("{} must be {}, but is {}", attribute, listed(words, "or"),
                                                        brief_literal(*value)))
                       .of_kind(ErrorKind::name)
                       .with("attribute", attribute)
                       .with("value", *value));
  }
}

void check_attributes(const XmlElement& element, const Form& form, Problems& problems) {
  check_choices(element, problems);
  bool is_sound = true;
  for (const XmlAttribute& attribute : element.attributes) {
    if (attribute.is_default || lists(form.other_attributes, attribute.name) || lists(form.expressions, attribute.name))
      continue;
    const SourceLocation place = element.place_of(attribute.name);
    const std::vector<std::string> names = words_of(fmt::format("{} {}", form.other_attributes, form.expressions));
    const Wording hint = name_hint(attribute.name, names, "attributes", [&](const std::string& meant) {
      return Fix{"Write the name as it is defined", {}, {problems.source_map.edit_name(place, meant)}};
    });
    const bool can_rename =
        place.is_attribute && !hint.fixes.empty() && !element.specifies(hint.fixes[0].edits[0].text);
    problems.error(place,
                   Problem("unknown-attribute", fmt::format("<{}> has no attribute {}", element.name, attribute.name),
                           can_rename ? hint : without_fixes(hint))
                       .with("attribute", attribute.name));
    is_sound = false;
  }
  // A misspelled attribute is most likely the one that is lacking.
  if (!is_sound || form.required.empty()) return;
  for (const std::string_view name : split_at(form.required, ' ')) {
    if (element.find(name) == nullptr)
      problems.error(element.place,
                     Problem("missing-attribute", fmt::format("<{}> needs the attribute {}", element.name, name))
                         .with("attribute", name));
  }
}

/// The children of a `repeat` are those of what holds it, whose form is `holder`.
void check_children(const XmlElement& element, const Form& holder, Problems& problems) {
  for (const XmlElement& child : element.children) {
    if (child.name != "repeat" && !lists(holder.children, child.name)) {
      const std::vector<std::string> allowed = words_of(std::string(holder.children));
      problems.error(child.place, Problem("unknown-element",
                                          find_form(child.name) != nullptr
                                              ? fmt::format("<{}> cannot stand in <{}>", child.name, holder.name)
                                              : fmt::format("there is no element <{}>", child.name),
                                          suggest_names(child.name, allowed, "elements that can stand here"))
                                      .with("name", child.name));
      continue;
    }
    const Form& form = *find_form(child.name == "column" ? std::string(holder.name) + "/column" : child.name);
    check_attributes(child, form, problems);
    check_children(child, child.name == "repeat" ? holder : form, problems);
  }
}

const std::string_view* section_of(const XmlElement& element) {
  return std::ranges::find_if(sections, [&](std::string_view names) { return lists(names, element.name); });
}

/// `furthest` is the element of the latest section so far. False once the first misplaced one has been reported.
bool check_order(const XmlElement& parent, const XmlElement*& furthest, Problems& problems) {
  for (const XmlElement& child : parent.children) {
    if (child.name == "repeat" && !check_order(child, furthest, problems)) return false;
    if (section_of(child) == std::end(sections)) continue;
    if (furthest == nullptr || section_of(child) > section_of(*furthest)) furthest = &child;
    if (section_of(child) == section_of(*furthest)) continue;
    problems.advise(child.place,
                    Problem("element-order",
                            fmt::format("<{}> stands after <{}>, out of the order that the vendor's schema wants",
                                        child.name, furthest->name),
                            "put tables, curves and defines first; then input, output, shared attributes and selects"));
    return false;
  }
  return true;
}

}  // namespace

void check_structure(const XmlDocument& document, Problems& problems) {
  check_attributes(document.root, forms[0], problems);
  check_children(document.root, forms[0], problems);
  const XmlElement* furthest = nullptr;
  check_order(document.root, furthest, problems);
}

bool holds_expression(const XmlElement& element, std::string_view attribute) {
  const Form* form = find_form(element.name);
  return form != nullptr && lists(form->expressions, attribute);
}

}  // namespace pql
