// Any workbook is either refused or read the same in tiny blocks as in one. A checksum would stop nearly every change
// to a real file, so an input is the XML of the parts, with a form feed between them. One that starts with PK is a
// file.
#include <zlib.h>

#include "core/text.h"
#include "core/unicode.h"
#include "fuzzing.h"
#include "table/io/packing.h"

namespace {

using namespace pql;

constexpr std::string_view part_names[] = {"xl/worksheets/sheet1.xml",
                                           "xl/sharedStrings.xml",
                                           "xl/styles.xml",
                                           "xl/workbook.xml",
                                           "xl/_rels/workbook.xml.rels",
                                           "xl/worksheets/_rels/sheet1.xml.rels",
                                           "xl/table.xml"};
constexpr std::string_view ods_part_names[] = {"content.xml", "mimetype"};

/// A ZIP archive whose members are not compressed. Two parts make an OpenDocument spreadsheet.
std::string archive_of(std::span<const std::string_view> parts) {
  const std::span<const std::string_view> names =
      parts.size() == 2 ? std::span<const std::string_view>(ods_part_names) : part_names;
  Bytes members;
  Bytes directory;
  const auto count = static_cast<std::uint16_t>(std::min(parts.size(), names.size()));
  for (std::size_t i = 0; i < count; ++i) {
    const auto size = static_cast<std::uint32_t>(parts[i].size());
    Bytes common;
    common.append(std::string(10, '\0'));
    put(common, std::array{static_cast<std::uint32_t>(crc32(0, reinterpret_cast<const Bytef*>(parts[i].data()), size)),
                           size, size, static_cast<std::uint32_t>(names[i].size())});
    directory.append(std::string("PK\1\2\0\0", 6).append(common.view()).append(10, '\0'));
    put(directory, static_cast<std::uint32_t>(members.size()));
    directory.append(names[i]);
    members.append(std::string("PK\3\4").append(common.view()).append(names[i]).append(parts[i]));
  }
  const std::array places{static_cast<std::uint32_t>(directory.size()), static_cast<std::uint32_t>(members.size())};
  directory.append("PK\5\6");
  put(directory, std::array<std::uint16_t, 4>{0, 0, count, count});
  put(directory, places);
  put(directory, std::uint16_t{0});
  return std::string(members.view()).append(directory.view());
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(bytes), size);
  const std::string path =
      test::write_scratch("t.xlsx", input.starts_with("PK") ? std::string(input) : archive_of(split_at(input, '\f')));
  const std::string whole = test::table_text(path, {}, "jsonl");
  if (whole == "refused") return 0;
  const std::string cut =
      test::table_text(path, {.block_bytes = 1 + whole.size() / 7, .held_bytes = size / 8}, "jsonl");
  test::require(whole == cut && is_utf8(whole), whole, cut);
  return 0;
}
