#include "model/xml_reader.h"

#define XML_DTD  // declares the bounds on expansion
#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"

namespace pql {
namespace {

constexpr std::size_t most_depth = 200;
constexpr std::size_t most_entities = 2000;
constexpr std::size_t most_inclusions = 20'000;
/// Entities and repeated inclusions may add so much to a few times the size of the files.
constexpr std::size_t spare_bytes = 8 << 20;

using Parser = std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)>;

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

/// The elements that an XPointer such as `xpointer(/root/*)`, `xpointer(//curve)` or `element(/1/2)` picks.
std::optional<std::vector<XmlElement>> pointed_at(XmlElement document, std::string_view pointer) {
  const bool by_position = pointer.starts_with("element(/");
  if (!(by_position || pointer.starts_with("xpointer(/")) || !pointer.ends_with(')') || is_one_of('[', pointer))
    return {};
  const std::size_t start = pointer.find('/') + 1;
  std::vector<XmlElement> current;
  current.push_back(std::move(document));
  bool at_any_depth = false;
  for (const std::string_view step : split_at(pointer.substr(start, pointer.size() - start - 1), '/')) {
    if (step.empty()) {
      at_any_depth = true;
      continue;
    }
    std::vector<XmlElement> next;
    const std::function<void(XmlElement&)> search = [&](XmlElement& parent) {
      for (std::size_t i = 0; i < parent.children.size(); ++i) {
        XmlElement& child = parent.children[i];
        if (by_position ? parse_whole(step) == i + 1
                        : step == "*" || step == "node()" || local_name(step) == child.name) {
          next.push_back(std::move(child));
        } else if (at_any_depth) {
          search(child);
        }
      }
    };
    std::ranges::for_each(current, search);
    current = std::move(next);
    at_any_depth = false;
  }
  return current;
}

class XmlReader {
 public:
  XmlReader(ModelFiles& files, Problems& problems) : files_(files), problems_(problems) {}

  /// A nameless element, whose child is the file's root.
  XmlElement read_document(const XmlFile& file, Place from) {
    const Parser parser(XML_ParserCreate("UTF-8"), XML_ParserFree);
    if (!parser) throw std::bad_alloc();
    XML_SetUserData(parser.get(), this);
    XML_SetElementHandler(parser.get(), guarded<&XmlReader::start, const char*, const char**>,
                          guarded<&XmlReader::end, const char*>);
    XML_SetCharacterDataHandler(parser.get(), guarded<&XmlReader::add_text, const char*, int>);
    XML_SetSkippedEntityHandler(parser.get(), guarded<&XmlReader::skip_entity, const char*, int>);
    XML_SetEntityDeclHandler(parser.get(),
                             [](void* self, auto... /*declaration*/) { guarded<&XmlReader::count_entity>(self); });
    XML_SetParamEntityParsing(parser.get(), XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE);
    XML_SetExternalEntityRefHandler(parser.get(), [](XML_Parser outer, const char* context, const char* /*base*/,
                                                     const char* name, const char* /*public_id*/) {
      guarded<&XmlReader::read_entity>(XML_GetUserData(outer), context, name);
      return static_cast<XmlReader*>(XML_GetUserData(outer))->failure_ ? 0 : 1;
    });
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser.get(), 2);
    open_.emplace_back();
    parse({parser.get(), parser.get(), &file}, from);
    return close_element();
  }

 private:
  struct Input {
    XML_Parser parser;
    /// That of the document, which keeps the account of its entities.
    XML_Parser root;
    const XmlFile* file;
  };

  /// No exception may pass through Expat, so one waits in `failure_` while the parser stops.
  template <auto Handler, class... Arguments>
  static void guarded(void* reader, Arguments... arguments) {
    auto& self = *static_cast<XmlReader*>(reader);
    try {
      if (!self.failure_) (self.*Handler)(arguments...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.inputs_.back().parser, XML_FALSE);
    }
  }

  std::size_t allowance() const { return spare_bytes + 4 * files_.bytes_read(); }

  Place here() const {
    const Input& input = inputs_.back();
    return {input.file,
            std::min(static_cast<std::size_t>(std::max<XML_Index>(XML_GetCurrentByteIndex(input.parser), 0)),
                     input.file->text.size())};
  }

  void admit(const XmlFile& file, Place from) {
    if (std::ranges::count(inputs_, &file, &Input::file) > 0) {
      std::string cycle;
      for (const Input& input : inputs_) cycle += input.file->path + " includes ";
      problems_.abandon(from, ErrorKind::data, "the includes form a cycle: " + cycle + file.path);
    }
    bytes_parsed_ += file.text.size();
    if (++inclusions_ > most_inclusions || bytes_parsed_ > 8 * allowance() || inputs_.size() > most_depth / 4) {
      problems_.abandon(from, ErrorKind::limit, "the includes pass the limit on their expansion",
                        "look for a file that includes others many times over");
    }
  }

  void parse(const Input& input, Place from) {
    admit(*input.file, from);
    XML_SetBillionLaughsAttackProtectionActivationThreshold(input.root, allowance() + bytes_parsed_);
    inputs_.push_back(input);
    const bool is_sound = XML_Parse(input.parser, input.file->text.data(), static_cast<int>(input.file->text.size()),
                                    XML_TRUE) == XML_STATUS_OK;
    const Place stop = here();
    inputs_.pop_back();
    if (failure_) std::rethrow_exception(failure_);
    if (!is_sound) refuse(XML_GetErrorCode(input.parser), stop);
  }

  [[noreturn]] void refuse(XML_Error fault, Place place) {
    if (fault == XML_ERROR_AMPLIFICATION_LIMIT_BREACH)
      problems_.abandon(place, ErrorKind::limit, "an entity passes the limit on expansion");
    if (fault == XML_ERROR_RECURSIVE_ENTITY_REF)
      problems_.abandon(place, ErrorKind::data, "the entities form a cycle: one includes itself");
    std::string hint;
    if (fault == XML_ERROR_INVALID_TOKEN)
      hint = "in an attribute, write lt or &lt; for <, and and or &amp; for &; text must be in the declared encoding";
    if ((fault == XML_ERROR_TAG_MISMATCH || fault == XML_ERROR_NO_ELEMENTS) && !open_.back().name.empty())
      hint = fmt::format("<{}> is still open", open_.back().name);
    problems_.abandon(place, ErrorKind::syntax, fmt::format("the XML is malformed: {}", XML_ErrorString(fault)), hint);
  }

  void start(const char* name, const char** attributes) {
    if (open_.size() > most_depth)
      problems_.abandon(here(), ErrorKind::limit, fmt::format("the elements pass the limit of {} levels", most_depth));
    XmlElement& element = open_.emplace_back(XmlElement{.name = std::string(local_name(name)), .place = here()});
    // Without the defaults that a DTD adds, or the attributes that belong to XML itself.
    for (int i = 0; i < XML_GetSpecifiedAttributeCount(inputs_.back().parser); i += 2) {
      const std::string_view attribute = attributes[i];
      if (attribute != "xmlns" && !is_one_of(':', attribute))
        element.attributes.push_back({attributes[i], attributes[i + 1]});
    }
  }

  XmlElement close_element() {
    XmlElement element = std::move(open_.back());
    open_.pop_back();
    if (trimmed(element.text).empty()) element.text = {};
    return element;
  }

  void end(const char* /*name*/) {
    XmlElement element = close_element();
    if (element.name == "include") return include(element);
    open_.back().children.push_back(std::move(element));
  }

  void add_text(const char* text, int size) {
    XmlElement& element = open_.back();
    if (element.text.empty()) element.text_place = here();
    element.text.append(text, static_cast<std::size_t>(size));
  }

  void count_entity() {
    if (++entities_ > most_entities)
      problems_.abandon(here(), ErrorKind::limit,
                        fmt::format("the model passes the limit of {} entities", most_entities));
  }

  void skip_entity(const char* name, int is_parameter) {
    if (is_parameter == 0)
      problems_.error(here(), ErrorKind::name, fmt::format("the entity &{}; is not declared", name));
  }

  /// Without a `context` it is a DTD, which is read only if it is at hand, for the entities that it may declare.
  void read_entity(const char* context, const char* name) {
    const std::optional<std::string> path = files_.resolve(name != nullptr ? name : "", here(), context == nullptr);
    if (!path) return;
    const Parser parser(XML_ExternalEntityParserCreate(inputs_.back().parser, context, "UTF-8"), XML_ParserFree);
    if (!parser) throw std::bad_alloc();
    parse({parser.get(), inputs_.back().root, &files_.read(*path)}, here());
  }

  void include(XmlElement& element) {
    const Place place = element.place_of("href");
    const auto fallback = std::ranges::find(element.children, "fallback", &XmlElement::name);
    const bool has_fallback = fallback != element.children.end();
    if (element.find("href") == nullptr)
      return problems_.error(place, ErrorKind::syntax, "an include needs the attribute href");
    const std::optional<std::string> path = files_.resolve(element.value_or("href", ""), place, has_fallback);
    std::vector<XmlElement> included;
    if (!path) {
      if (has_fallback) included = std::move(fallback->children);
      if (has_fallback) open_.back().text += fallback->text;
    } else if (element.value_or("parse", "xml") == "text") {
      const XmlFile& file = files_.read(*path);
      admit(file, place);
      open_.back().text += file.text;
    } else {
      included = pick(read_document(files_.read(*path), place), element);
    }
    std::ranges::move(included, std::back_inserter(open_.back().children));
  }

  std::vector<XmlElement> pick(XmlElement document, const XmlElement& include) {
    const std::string* pointer = include.find("xpointer");
    if (pointer == nullptr) {
      const bool is_wrapped =
          document.children.size() == 1 && document.children[0].name == "ForestModel" && !open_.back().name.empty();
      return std::move(is_wrapped ? document.children[0].children : document.children);
    }
    std::optional<std::vector<XmlElement>> picked = pointed_at(std::move(document), trimmed(*pointer));
    if (!picked) {
      problems_.abandon(
          include.place_of("xpointer"), ErrorKind::syntax, "pql cannot follow the pointer " + brief_literal(*pointer),
          "it knows paths of names, such as xpointer(/curves/*) and xpointer(//curve), and element(/1/2)");
    }
    return std::move(*picked);
  }

  ModelFiles& files_;
  Problems& problems_;
  std::vector<Input> inputs_;
  std::vector<XmlElement> open_;
  std::exception_ptr failure_;
  std::size_t entities_ = 0;
  std::size_t inclusions_ = 0;
  std::size_t bytes_parsed_ = 0;
};

}  // namespace

XmlElement read_xml(ModelFiles& files, Problems& problems) {
  const Place start{&files.main(), 0};
  XmlElement document = XmlReader(files, problems).read_document(files.main(), start);
  if (document.children.size() != 1 || document.children[0].name != "ForestModel") {
    problems.abandon(document.children.empty() ? start : document.children[0].place, ErrorKind::name,
                     "the root element must be ForestModel");
  }
  return std::move(document.children[0]);
}

}  // namespace pql
