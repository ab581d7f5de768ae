#include "model/structure.h"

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

void check_attributes(const XmlElement& element, const Form& form, Problems& problems) {
  bool is_sound = true;
  for (const XmlAttribute& attribute : element.attributes) {
    if (lists(form.other_attributes, attribute.name) || lists(form.expressions, attribute.name)) continue;
    problems.error(
        element.place_of(attribute.name), ErrorKind::name,
        fmt::format("<{}> has no attribute {}", element.name, attribute.name),
        suggest_names(attribute.name, words_of(fmt::format("{} {}", form.other_attributes, form.expressions)),
                      "attributes"));
    is_sound = false;
  }
  // A misspelled attribute is most likely the one that is lacking.
  if (!is_sound || form.required.empty()) return;
  for (const std::string_view name : split_at(form.required, ' ')) {
    if (element.find(name) == nullptr)
      problems.error(element.place, ErrorKind::syntax, fmt::format("<{}> needs the attribute {}", element.name, name));
  }
}

/// The children of a `repeat` are those of what holds it, whose form is `holder`.
void check_children(const XmlElement& element, const Form& holder, Problems& problems) {
  for (const XmlElement& child : element.children) {
    if (child.name != "repeat" && !lists(holder.children, child.name)) {
      const std::vector<std::string> allowed = words_of(std::string(holder.children));
      problems.error(child.place, ErrorKind::name,
                     find_form(child.name) != nullptr
                         ? fmt::format("<{}> cannot stand in <{}>", child.name, holder.name)
                         : fmt::format("there is no element <{}>", child.name),
                     suggest_names(child.name, allowed, "elements that can stand here"));
      continue;
    }
    const Form& form = *find_form(child.name == "column" ? std::string(holder.name) + "/column" : child.name);
    check_attributes(child, form, problems);
    check_children(child, child.name == "repeat" ? holder : form, problems);
  }
}

}  // namespace

void check_structure(const XmlElement& root, Problems& problems) {
  check_attributes(root, forms[0], problems);
  check_children(root, forms[0], problems);
}

bool holds_expression(const XmlElement& element, std::string_view attribute) {
  const Form* form = find_form(element.name);
  return form != nullptr && lists(form->expressions, attribute);
}

}  // namespace pql
