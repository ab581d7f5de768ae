#include "model/xml/xml_reader.h"

#define XML_DTD  // declares the bounds on expansion
#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <utility>

#include "core/text.h"
#include "core/value_text.h"
#include "model/xml/ignore_comments.h"
#include "model/xml/xpointer.h"

namespace pql {
namespace {

constexpr std::size_t most_depth = 200;
constexpr std::size_t most_entities = 2000;
constexpr std::size_t most_inclusions = 20'000;
/// Entities and repeated inclusions may add so much to a few times the size of the files.
constexpr std::size_t spare_bytes = 8 << 20;

using Parser = std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)>;

/// The general entities that one document declares.
class Entities {
 public:
  void declare(std::string_view name, std::string_view value) { values_.try_emplace(std::string(name), value); }

  /// Calls `report(name, offset)` for each entity that `text` uses, perhaps through others, and that is not declared.
  void find_undeclared(std::string_view text, const std::function<void(std::string_view, std::size_t)>& report) const {
    for (std::size_t at = text.find('&'); at != std::string_view::npos; at = text.find('&', at + 1)) {
      std::vector<std::string_view> waiting{name_at(text, at)};
      for (std::set<std::string_view> seen; !waiting.empty();) {
        const std::string_view name = waiting.back();
        waiting.pop_back();
        if (name.starts_with('#') || !seen.insert(name).second) continue;
        const auto found = values_.find(name);
        if (found == values_.end()) return report(name, at);
        const std::string_view value = found->second;
        for (std::size_t i = value.find('&'); i != std::string_view::npos; i = value.find('&', i + 1))
          waiting.push_back(name_at(value, i));
      }
    }
  }

 private:
  static std::string_view name_at(std::string_view text, std::size_t ampersand) {
    return text.substr(ampersand + 1, text.find(';', ampersand) - ampersand - 1);
  }

  std::map<std::string, std::string, std::less<>> values_{
      {"lt", ""}, {"gt", ""}, {"amp", ""}, {"apos", ""}, {"quot", ""}};
};

/// Where `reference` leads from the file or folder that `base` names. Both are written as in a URL.
std::string joined_to_base(std::string_view base, std::string_view reference) {
  const bool is_absolute = reference.find_first_of("/\\") == 0 || is_one_of(':', reference);
  return std::string(base.substr(0, is_absolute ? 0 : base.find_last_of("/\\") + 1)).append(reference);
}

class XmlReader {
 public:
  XmlReader(ModelFiles& files, Problems& problems, const Heartbeat& heartbeat)
      : files_(files), problems_(problems), heartbeat_(heartbeat) {}

  /// Its root is a nameless element, whose child is the file's root.
  XmlDocument read_document(const XmlFile& file, SourceLocation from) {
    const Parser parser(XML_ParserCreate("UTF-8"), XML_ParserFree);
    if (!parser) throw std::bad_alloc();
    XML_SetUserData(parser.get(), this);
    XML_SetElementHandler(parser.get(), guarded<&XmlReader::start, const char*, const char**>,
                          guarded<&XmlReader::end, const char*>);
    XML_SetCharacterDataHandler(parser.get(), guarded<&XmlReader::add_text, const char*, int>);
    XML_SetCommentHandler(parser.get(), guarded<&XmlReader::read_comment, const char*>);
    XML_SetSkippedEntityHandler(parser.get(), guarded<&XmlReader::skip_entity, const char*, int>);
    XML_SetEntityDeclHandler(parser.get(), [](void* self, const char* name, int is_parameter, const char* value,
                                              int size, auto... /*identifiers*/) {
      guarded<&XmlReader::declare_entity>(self, name, is_parameter, value, size);
    });
    XML_SetStartDoctypeDeclHandler(parser.get(), [](void* self, const char* /*root*/, const char* dtd, auto...) {
      guarded<&XmlReader::start_doctype>(self, dtd);
    });
    XML_SetDefaultHandlerExpand(parser.get(), guarded<&XmlReader::add_markup, const char*, int>);
    XML_SetParamEntityParsing(parser.get(), XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE);
    XML_SetExternalEntityRefHandler(parser.get(), [](XML_Parser outer, const char* context, const char* base,
                                                     const char* name, const char* /*public_id*/) {
      guarded<&XmlReader::read_entity>(XML_GetUserData(outer), context, base, name);
      return static_cast<XmlReader*>(XML_GetUserData(outer))->failure_ ? 0 : 1;
    });
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser.get(), 2);
    Doctype outer = std::exchange(doctype_, {});
    open_.emplace_back();
    parse({parser.get(), parser.get(), &file}, from);
    doctype_ = std::move(outer);
    return {close_element(), first_unread_};
  }

 private:
  struct Input {
    XML_Parser parser;
    /// That of the document, which keeps the account of its entities.
    XML_Parser root;
    const XmlFile* file;
  };

  struct Doctype {
    bool is_present = false;
    std::optional<std::string> dtd;
    Entities entities;
  };

  struct OpenElement : XmlElement {
    /// What `xml:base` has set, as a path from the element's file.
    std::string base;
    /// Of the namespaces that it declares.
    std::vector<std::string> prefixes;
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

  SourceLocation here() const {
    const Input& input = inputs_.back();
    return {input.file,
            std::min(static_cast<std::size_t>(std::max<XML_Index>(XML_GetCurrentByteIndex(input.parser), 0)),
                     input.file->text.size())};
  }

  void admit(const XmlFile& file, SourceLocation from) {
    if (std::ranges::count(inputs_, &file, &Input::file) > 0) {
      std::string cycle;
      for (const Input& input : inputs_) cycle += input.file->path + " includes ";
      problems_.abandon(
          from, Problem("reference-cycle", "the includes form a cycle: " + cycle + file.path).of_kind(ErrorKind::data));
    }
    bytes_parsed_ += file.text.size();
    if (++inclusions_ > most_inclusions || bytes_parsed_ > 8 * allowance() || inputs_.size() > most_depth / 4) {
      problems_.abandon(from, Problem("limit-reached", "the includes pass the limit on their expansion",
                                      "look for a file that includes others many times over"));
    }
  }

  void parse(const Input& input, SourceLocation from) {
    admit(*input.file, from);
    XML_SetBillionLaughsAttackProtectionActivationThreshold(input.root, allowance() + bytes_parsed_);
    XML_SetBase(input.parser, input.file->path.c_str());
    inputs_.push_back(input);
    const bool is_sound = XML_Parse(input.parser, input.file->text.data(), static_cast<int>(input.file->text.size()),
                                    XML_TRUE) == XML_STATUS_OK;
    const SourceLocation stop = here();
    inputs_.pop_back();
    if (failure_) std::rethrow_exception(failure_);
    if (!is_sound) refuse(XML_GetErrorCode(input.parser), stop);
  }

  [[noreturn]] void refuse(XML_Error fault, SourceLocation place) {
    if (fault == XML_ERROR_AMPLIFICATION_LIMIT_BREACH)
      problems_.abandon(place, Problem("limit-reached", "an entity passes the limit on expansion"));
    if (fault == XML_ERROR_RECURSIVE_ENTITY_REF)
      problems_.abandon(
          place, Problem("reference-cycle", "the entities form a cycle: one includes itself").of_kind(ErrorKind::data));
    std::string hint;
    if (fault == XML_ERROR_INVALID_TOKEN)
      hint = "in an attribute, write lt or &lt; for <, and and or &amp; for &; text must be in the declared encoding";
    if ((fault == XML_ERROR_TAG_MISMATCH || fault == XML_ERROR_NO_ELEMENTS) && !open_.back().name.empty())
      hint = fmt::format("<{}> is still open", open_.back().name);
    problems_.abandon(place,
                      Problem("malformed-xml", fmt::format("the XML is malformed: {}", XML_ErrorString(fault)), hint));
  }

  void start(const char* name, const char** attributes) {
    if (++elements_ % 1024 == 0) heartbeat_();
    if (open_.size() > most_depth)
      problems_.abandon(here(),
                        Problem("limit-reached", fmt::format("the elements pass the limit of {} levels", most_depth)));
    OpenElement& element = open_.emplace_back();
    element.name = local_name(name);
    element.place = here();
    if (const OpenElement& parent = open_[open_.size() - 2]; parent.place.file == element.place.file)
      element.base = parent.base;
    const int specified = XML_GetSpecifiedAttributeCount(inputs_.back().parser);
    element.attributes.reserve(static_cast<std::size_t>(specified / 2));
    for (int i = 0; attributes[i] != nullptr; i += 2) {
      const std::string_view attribute = attributes[i];
      const std::string_view value = attributes[i + 1];
      if (attribute == "xml:base") element.base = joined_to_base(element.base, value);
      if (attribute.starts_with("xmlns:")) element.prefixes.emplace_back(local_name(attribute));
      if (attribute != "xmlns" && !is_one_of(':', attribute) && (i < specified || !value.empty()))
        element.attributes.push_back({attributes[i], attributes[i + 1], i >= specified});
    }
    for (XmlAttribute& attribute : element.attributes) {
      if (const std::string_view named = attribute.name; named == "href" || named == "file")
        attribute.value = joined_to_base(element.base, trimmed(attribute.value));
    }
    if (!waiting_.empty()) take_comments();
    check_prefix(name);
    if (doctype_.is_present) check_entities_in_tag();
  }

  void check_prefix(std::string_view name) {
    if (!is_one_of(':', name)) return;
    const std::string_view prefix = name.substr(0, name.find(':'));
    if (std::ranges::any_of(open_, [&](const OpenElement& open) { return contains(open.prefixes, prefix); })) return;
    problems_.error(
        here(), Problem("malformed-xml", fmt::format("the prefix of <{}> is bound to no namespace", name),
                        local_name(name) == "include"
                            ? fmt::format("add xmlns:{}=\"http://www.w3.org/2001/XInclude\" to <ForestModel>", prefix)
                            : fmt::format("write <{}>", local_name(name)))
                    .of_kind(ErrorKind::name));
  }

  /// Where a DTD might have declared it, Expat drops an unknown entity from an attribute's value without a word.
  void check_entities_in_tag() {
    const SourceLocation tag = here();
    markup_.emplace();
    XML_DefaultCurrent(inputs_.back().parser);
    const std::string text = std::exchange(markup_, {}).value_or("");
    const bool is_in_file = std::string_view(tag.file->text).substr(tag.offset).starts_with(text);
    doctype_.entities.find_undeclared(text, [&](std::string_view name, std::size_t offset) {
      refuse_entity({tag.file, tag.offset + (is_in_file ? offset : 0)}, fmt::format("&{};", name));
    });
  }

  void add_markup(const char* text, int size) {
    if (markup_) markup_->append(text, static_cast<std::size_t>(size));
  }

  /// They are for the element that has just been opened.
  void take_comments() {
    const bool is_root = open_.size() == 2;
    for (const IgnoreComment& comment : std::exchange(waiting_, {})) {
      for (const std::string& code : comment.codes)
        is_root ? problems_.ignore_everywhere(code) : ignored_[open_.size()].push_back(code);
    }
  }

  void read_comment(const char* text) {
    if (std::optional<IgnoreComment> comment = read_ignore_comment(text, here(), problems_))
      waiting_.push_back(std::move(*comment));
  }

  XmlElement close_element() {
    for (const IgnoreComment& comment : waiting_)
      problems_.warn(comment.place, Problem("bad-ignore-comment", "no element follows this comment",
                                            "put it before the element that it is for"));
    waiting_.clear();
    XmlElement element = std::move(static_cast<XmlElement&>(open_.back()));
    open_.pop_back();
    if (trimmed(element.text).empty()) element.text = {};
    return element;
  }

  void end(const char* /*name*/) {
    const auto ignored = ignored_.extract(open_.size());
    XmlElement element = close_element();
    // After an empty tag, Expat stands at its end and counts no bytes.
    element.last_offset =
        std::max(here().offset + static_cast<std::size_t>(XML_GetCurrentByteCount(inputs_.back().parser)),
                 element.place.offset + 1) -
        1;
    const std::span<const std::string> codes = ignored.empty() ? std::span<const std::string>() : ignored.mapped();
    const std::size_t earlier = open_.back().children.size();
    if (std::string_view(element.name) == "include") {
      for (const std::string& code : codes) problems_.ignore(code, element.place, element.last_offset);
      include(element);
    } else {
      open_.back().children.push_back(std::move(element));
    }
    for (const std::string& code : codes) {
      for (const XmlElement& added : std::span(open_.back().children).subspan(earlier))
        ignore_in_element(code, added, problems_);
    }
  }

  void add_text(const char* text, int size) {
    XmlElement& element = open_.back();
    if (element.text.empty()) element.text_place = here();
    element.text.append(text, static_cast<std::size_t>(size));
  }

  void start_doctype(const char* dtd) {
    doctype_.is_present = true;
    if (dtd != nullptr) doctype_.dtd = dtd;
  }

  void declare_entity(const char* name, int is_parameter, const char* value, int size) {
    if (++entities_ > most_entities)
      problems_.abandon(
          here(), Problem("limit-reached", fmt::format("the model passes the limit of {} entities", most_entities)));
    if (is_parameter != 0) return;
    const std::string_view text(value, value != nullptr ? std::size_t(size) : 0);
    doctype_.entities.declare(name, text);
    problems_.source_map.declare_entity(name, text);
  }

  void skip_entity(const char* name, int is_parameter) {
    refuse_entity(here(), fmt::format("{}{};", is_parameter != 0 ? '%' : '&', name));
  }

  void refuse_entity(SourceLocation place, const std::string& reference) {
    problems_.error(place, Problem("malformed-xml", fmt::format("the entity {} is not declared", reference))
                               .of_kind(ErrorKind::name)
                               .with("name", reference));
  }

  /// Without a `context` it holds declarations. `base` is the file that declared it.
  void read_entity(const char* context, const char* base, const char* name) {
    const std::string_view written = name != nullptr ? name : "";
    // The vendor's DTD is seldom at hand, and nothing needs it.
    const bool is_dtd = context == nullptr && doctype_.dtd == written;
    const std::optional<std::string> path = files_.resolve_from(base != nullptr ? base : "", written, here(), is_dtd);
    const Parser parser(XML_ExternalEntityParserCreate(inputs_.back().parser, context, "UTF-8"), XML_ParserFree);
    if (!parser) throw std::bad_alloc();
    if (path) return parse({parser.get(), inputs_.back().root, &files_.read(*path)}, here());
    if (!is_dtd && !first_unread_) first_unread_ = here();
    // Expat would ignore every declaration after a parameter entity that it has not read.
    if (context == nullptr) XML_Parse(parser.get(), "", 0, XML_TRUE);
  }

  void include(XmlElement& element) {
    const SourceLocation place = element.place_of("href");
    const auto fallback = std::ranges::find(element.children, "fallback", &XmlElement::name);
    const bool has_fallback = fallback != element.children.end();
    if (element.find("href") == nullptr)
      return problems_.error(
          place, Problem("missing-attribute", "an include needs the attribute href").with("attribute", "href"));
    const std::optional<std::string> path = files_.resolve(element.value_or("href", ""), place, has_fallback);
    if (path && element.value_or("parse", "xml") == "text") {
      const XmlFile& file = files_.read(*path);
      admit(file, place);
      open_.back().text += file.text;
      return;
    }
    if (!path && !has_fallback && !first_unread_) first_unread_ = place;
    std::vector<XmlElement> included;
    if (path) included = pick(read_document(files_.read(*path), place).root, element, has_fallback);
    if (has_fallback && (!path || (included.empty() && element.find("xpointer") != nullptr))) {
      included = std::move(fallback->children);
      open_.back().text += fallback->text;
    }
    std::ranges::move(included, std::back_inserter(open_.back().children));
  }

  std::vector<XmlElement> pick(XmlElement document, const XmlElement& include, bool has_fallback) {
    const std::string* pointer = include.find("xpointer");
    if (pointer == nullptr) {
      const bool is_wrapped =
          document.children.size() == 1 && document.children[0].name == "ForestModel" && !open_.back().name.empty();
      return std::move(is_wrapped ? document.children[0].children : document.children);
    }
    const std::string root = document.children.empty() ? "" : document.children[0].name;
    std::optional<std::vector<XmlElement>> picked = pointed_at(std::move(document), trimmed(*pointer));
    if (!picked && has_fallback) {
      problems_.warn(
          include.place_of("xpointer"),
          Problem("pointer-fallback",
                  fmt::format("pql cannot follow the pointer {}, so it takes the fallback", brief_literal(*pointer)),
                  "Patchworks may follow it, and then reads another model"));
      return {};
    }
    if (!picked) {
      problems_.abandon(
          include.place_of("xpointer"),
          Problem("bad-pointer", "pql cannot follow the pointer " + brief_literal(*pointer),
                  "it knows paths of names, such as xpointer(/curves/*) and xpointer(//curve), and element(/1/2)"));
    }
    if (picked->empty() && !has_fallback) {
      problems_.abandon(include.place_of("xpointer"),
                        Problem("bad-pointer", fmt::format("the pointer {} picks nothing", brief_literal(*pointer)),
                                fmt::format("xpointer(/{}/*) picks all that the file's root holds", root))
                            .of_kind(ErrorKind::name));
    }
    return std::move(*picked);
  }

  ModelFiles& files_;
  Problems& problems_;
  const Heartbeat& heartbeat_;
  std::size_t elements_ = 0;
  std::vector<Input> inputs_;
  std::vector<OpenElement> open_;
  /// The comments that have no element after them yet.
  std::vector<IgnoreComment> waiting_;
  /// The codes that comments drop for the open elements, by their depths.
  std::map<std::size_t, std::vector<std::string>> ignored_;
  Doctype doctype_;
  std::optional<SourceLocation> first_unread_;
  /// The text of a tag, while Expat is asked for it.
  std::optional<std::string> markup_;
  std::exception_ptr failure_;
  std::size_t entities_ = 0;
  std::size_t inclusions_ = 0;
  std::size_t bytes_parsed_ = 0;
};

}  // namespace

XmlDocument read_xml(ModelFiles& files, Problems& problems, const Heartbeat& heartbeat) {
  const SourceLocation start{&files.main(), 0};
  auto [document, first_unread] = XmlReader(files, problems, heartbeat).read_document(files.main(), start);
  if (document.children.size() != 1 || document.children[0].name != "ForestModel") {
    problems.abandon(document.children.empty() ? start : document.children[0].place,
                     Problem("unknown-element", "the root element must be ForestModel"));
  }
  return {std::move(document.children[0]), first_unread};
}

}  // namespace pql
