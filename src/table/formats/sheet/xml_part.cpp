#include "table/formats/sheet/xml_part.h"

#include <expat.h>
#include <fmt/format.h>

#include <exception>

#include "core/problems/problem.h"
#include "table/source.h"

namespace pql {
namespace {

std::string_view without_prefix(const char* name) {
  const char* start = name;
  for (; *name != '\0'; ++name) {
    if (*name == ':') start = name + 1;
  }
  return {start, name};
}

struct PartParser {
  /// No exception may pass through Expat, so it waits until the parser has stopped.
  template <class Call>
  static void guarded(void* data, Call call) {
    PartParser& self = *static_cast<PartParser*>(data);
    if (self.failure || self.handler.is_done()) return;
    try {
      call(self);
    } catch (...) {
      self.failure = std::current_exception();
      XML_StopParser(self.parser.get(), XML_FALSE);
    }
  }

  XmlPartHandler& handler;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser{XML_ParserCreate(nullptr), XML_ParserFree};
  std::exception_ptr failure = {};
  int depth = 0;
};

/// A workbook nests about ten deep, and Expat keeps each open element in memory.
constexpr int max_depth = 256;

void set_handlers(PartParser& state) {
  XML_Parser parser = state.parser.get();
  XML_SetUserData(parser, &state);
  XML_SetElementHandler(
      parser,
      [](void* data, const char* name, const char** attributes) {
        PartParser::guarded(data, [&](PartParser& self) {
          if (++self.depth > max_depth) XML_StopParser(self.parser.get(), XML_FALSE);
          self.handler.start(without_prefix(name), XmlAttributes(attributes));
        });
      },
      [](void* data, const char* name) {
        PartParser::guarded(data, [&](PartParser& self) {
          --self.depth;
          self.handler.end(without_prefix(name));
        });
      });
  XML_SetCharacterDataHandler(parser, [](void* data, const char* piece, int size) {
    PartParser::guarded(data, [&](PartParser& self) { self.handler.text({piece, static_cast<std::size_t>(size)}); });
  });
  // No workbook has a document type, and its entities could expand without bound.
  XML_SetStartDoctypeDeclHandler(parser, [](void* data, const char*, const char*, const char*, int) {
    XML_StopParser(static_cast<PartParser*>(data)->parser.get(), XML_FALSE);
  });
}

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == name) return pair[1];
  }
  return {};
}

Error damaged_workbook(const ZipArchive& archive, std::string_view what) {
  return Problem("damaged-file", fmt::format("{} is damaged: {}", archive.name(), what),
                 "copy it again, or open it in a spreadsheet program and save it");
}

void read_xml_part(const ZipArchive& archive, const std::string& part, XmlPartHandler& handler) {
  const ZipArchive::Member* const member = archive.find(part);
  if (member == nullptr) throw damaged_workbook(archive, "it has no " + part);
  PartParser state{handler};
  XML_Parser parser = state.parser.get();
  if (parser == nullptr) throw std::bad_alloc();
  set_handlers(state);
  XML_Index bytes_given = 0;
  const auto parse = [&](std::string_view piece) {
    const bool is_sound =
        XML_Parse(parser, piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0) == XML_STATUS_OK;
    if (state.failure) std::rethrow_exception(state.failure);
    if (handler.is_done()) return false;
    // Expat holds a whole tag in memory.
    bytes_given += static_cast<XML_Index>(piece.size());
    const XML_Index reached = std::max<XML_Index>(XML_GetCurrentByteIndex(parser), 0);
    if (is_sound && bytes_given - reached < static_cast<XML_Index>(max_row_bytes / 16)) return true;
    const XML_Error code = XML_GetErrorCode(parser);
    const char* const why = is_sound                    ? "a tag that does not end"
                            : code == XML_ERROR_ABORTED ? "a document type, or elements nested too deeply"
                                                        : XML_ErrorString(code);
    throw damaged_workbook(archive,
                           fmt::format("{} cannot be read at byte {}{} ({})", part, reached, handler.place(), why));
  };
  archive.read(*member, parse);
  if (!handler.is_done()) parse("");
}

}  // namespace pql
