#include "table/formats/sheet/workbook.h"

#include <charconv>
#include <map>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/formats/sheet/xml_part.h"

namespace pql {
namespace {

using Start = std::function<void(std::string_view name, XmlAttributes attributes)>;

void for_each_element(const ZipArchive& archive, const std::string& part, const Start& visit) {
  struct Handler final : XmlPartHandler {
    explicit Handler(const Start& on_start) : visit(on_start) {}
    void start(std::string_view name, XmlAttributes attributes) override { visit(name, attributes); }

    const Start& visit;
  } handler(visit);
  read_xml_part(archive, part, handler);
}

struct Relationship {
  /// The last word of its type, such as `worksheet`.
  std::string kind;
  std::string part;
};

std::map<std::string, Relationship, std::less<>> read_relationships(const ZipArchive& archive) {
  std::map<std::string, Relationship, std::less<>> by_id;
  for_each_element(archive, "xl/_rels/workbook.xml.rels", [&](std::string_view name, XmlAttributes attributes) {
    if (name != "Relationship") return;
    const std::string_view type = attributes["Type"];
    std::string_view target = attributes["Target"];
    // ./sheet.xml lies in xl/, and ../sheet.xml at the top.
    if (target.starts_with("./") || target.starts_with("../")) target.remove_prefix(2);
    by_id[std::string(attributes["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        target.starts_with('/') ? std::string(target.substr(1)) : "xl/" + std::string(target)};
  });
  return by_id;
}

NumberShown shown_by_builtin_format(std::int64_t id) {
  const auto is_in = [&](int least, int greatest) { return id >= least && id <= greatest; };
  if (is_in(18, 21) || is_in(32, 33) || id == 45 || id == 47) return NumberShown::time;
  // From 27 up, they are East Asian.
  return is_in(14, 22) || is_in(27, 36) || is_in(50, 58) ? NumberShown::date : NumberShown::number;
}

/// By the letters of a code such as `yyyy-mm-dd`, apart from those in quotes or brackets, or after an escape.
NumberShown shown_by_format(std::string_view code) {
  std::string letters;
  // Any later section is for negative numbers or text.
  for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (is_one_of(code[i], "\\_*")) {
      ++i;
    } else if (is_one_of(code[i], "\"[")) {
      const std::size_t end = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
      // A duration such as [h]:mm is a number of days.
      const std::string_view inside = code.substr(i + 1, end - i - 1);
      if (code[i] == '[' && !inside.empty() && inside.find_first_not_of("hmsHMS") == std::string_view::npos)
        return NumberShown::number;
      i = end;
    } else {
      letters += ascii_lower(code[i]);
    }
  }
  const auto has_any = [&](std::string_view wanted) { return letters.find_first_of(wanted) != std::string::npos; };
  // A unit may follow a number's digits without quotes, as in `0.0 m`. Only seconds have digits after them.
  if (has_any("#?") || (has_any("0") && letters.find("s.0") == std::string::npos)) return NumberShown::number;
  if (has_any("yd")) return NumberShown::date;
  return has_any("hs") ? NumberShown::time : has_any("m") ? NumberShown::date : NumberShown::number;
}

std::vector<NumberShown> read_styles(const ZipArchive& archive, const std::string& part) {
  std::map<std::int64_t, NumberShown> custom;
  std::vector<NumberShown> styles;
  // Other lists hold elements of the same names.
  std::string list;
  for_each_element(archive, part, [&](std::string_view name, XmlAttributes attributes) {
    if (name == "numFmts" || name == "cellXfs" || name == "cellStyleXfs" || name == "dxfs") list = name;
    const std::int64_t id = parse_whole(attributes["numFmtId"]).value_or(0);
    if (name == "numFmt" && list == "numFmts") custom[id] = shown_by_format(attributes["formatCode"]);
    if (name == "xf" && list == "cellXfs")
      styles.push_back(custom.contains(id) ? custom[id] : shown_by_builtin_format(id));
  });
  return styles;
}

class SharedStrings final : public XmlPartHandler {
 public:
  SharedStrings(Bytes& strings, std::vector<std::size_t>& ends) : strings_(strings), ends_(ends) {}

  void start(std::string_view name, XmlAttributes /*attributes*/) override { item_.start(name); }
  void text(std::string_view piece) override { item_.add(piece); }
  void end(std::string_view name) override {
    item_.end(name);
    if (name != "si") return;
    decode_escapes(item_.text);
    strings_.append(item_.text);
    ends_.push_back(strings_.size());
    item_.text.clear();
  }

 private:
  Bytes& strings_;
  std::vector<std::size_t>& ends_;
  RichText item_;
};

/// The code unit of the escape at the start of `text`.
std::optional<char32_t> escape_at(std::string_view text) {
  std::uint16_t unit = 0;
  if (text.size() < 7 || !text.starts_with("_x") || text[6] != '_' ||
      std::from_chars(&text[2], &text[6], unit, 16).ptr != &text[6])
    return {};
  return unit;
}

}  // namespace

void RichText::start(std::string_view element) {
  is_in_text_ = element == "t";
  is_in_reading_ |= element == "rPh";
}

void RichText::end(std::string_view element) {
  is_in_text_ = false;
  is_in_reading_ &= element != "rPh";
}

void decode_escapes(std::string& text) {
  if (text.find("_x") == std::string::npos) return;
  const auto is_surrogate = [](char32_t unit) { return unit >= 0xD800 && unit < 0xE000; };
  std::string decoded;
  for (std::string_view rest = text; !rest.empty();) {
    const std::optional<char32_t> unit = escape_at(rest);
    const char32_t next = unit ? escape_at(rest.substr(7)).value_or(0) : 0;
    if (unit && *unit >> 10 == 0xD800 >> 10 && next >> 10 == 0xDC00 >> 10) {
      append_character(decoded, 0x10000 + ((*unit & 0x3FF) << 10 | (next & 0x3FF)));
      rest.remove_prefix(14);
    } else if (unit && !is_surrogate(*unit)) {
      append_character(decoded, *unit);
      rest.remove_prefix(7);
    } else {
      decoded += rest[0];
      rest.remove_prefix(1);
    }
  }
  text = std::move(decoded);
}

Workbook::Workbook(const ZipArchive& archive) {
  if (archive.find("xl/workbook.xml") == nullptr) throw damaged_workbook(archive, "it has no xl/workbook.xml");
  const auto relationships = read_relationships(archive);
  for_each_element(archive, "xl/workbook.xml", [&](std::string_view name, XmlAttributes attributes) {
    if (name == "workbookPr") counts_from_1904 |= parse_boolean(attributes["date1904"]).value_or(false);
    if (name != "sheet") return;
    const auto found = relationships.find(attributes["id"]);
    if (found == relationships.end())
      throw damaged_workbook(archive, "nothing says where its sheet " + std::string(attributes["name"]) + " is");
    if (found->second.kind != "worksheet") return;
    decode_escapes(sheet_names.emplace_back(attributes["name"]));
    is_for_macros.push_back(attributes["state"] == "veryHidden");
    sheet_parts.push_back(found->second.part);
  });
  const auto part_of = [&](std::string_view kind) -> std::optional<std::string> {
    for (const auto& [id, relationship] : relationships) {
      if (relationship.kind == kind) return relationship.part;
    }
    return {};
  };
  if (const std::optional<std::string> part = part_of("styles")) styles = read_styles(archive, *part);
  // Some programs list shared strings that they neither write nor use.
  if (const std::optional<std::string> part = part_of("sharedStrings"); part && archive.find(*part) != nullptr) {
    SharedStrings handler(strings_, string_ends_);
    read_xml_part(archive, *part, handler);
  }
}

}  // namespace pql
