#include "table/formats/dbf/header.h"

#include <fmt/format.h>

#include <utility>

#include "core/hash.h"
#include "core/problems/problem.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/io/packing.h"

namespace pql {
namespace {

constexpr std::uint8_t known_versions[] = {0x03, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63,
                                           0x83, 0x8B, 0x8E, 0xCB, 0xE5, 0xF5, 0xFB};

struct CodePage {
  std::string_view name;
  std::string_view drivers;
};

constexpr CodePage code_pages[] = {
    {"1252", "\x03\x57\x58\x59"},
    {"437", "\x01\x09\x0B\x0D\x0F\x11\x15\x18\x19\x1B"},
    {"850", "\x02\x0A\x0E\x10\x12\x14\x16\x1A\x1D\x25\x37"},
    {"852", "\x1F\x22\x23\x40\x64\x87"},
    {"857", "\x6B\x88"},
    {"860", "\x24"},
    {"861", "\x67"},
    {"863", "\x1C\x6C"},
    {"865", "\x08\x17\x66"},
    {"866", "\x26\x65"},
    {"737", "\x6A\x86"},
    {"874", "\x50\x7C"},
    {"895", "\x68"},
    {"620", "\x69"},
    {"932", "\x13\x7B"},
    {"936", "\x4D\x7A"},
    {"949", "\x4E\x79"},
    {"950", "\x4F\x78"},
    {"1250", "\xC8"},
    {"1251", "\xC9"},
    {"1253", "\xCB"},
    {"1254", "\xCA"},
    {"1255", "\x7D"},
    {"1256", "\x7E"},
    {"1257", "\xCC"},
    {"MACINTOSH", "\x04"},
    {"MAC-CYRILLIC", "\x96"},
    {"MAC-CENTRALEUROPE", "\x97"},
    {"MAC-GREEK", "\x98"},
};

[[noreturn]] void refuse_damaged(const std::string& name, std::string_view why) {
  throw Problem("damaged-file", fmt::format("{} is not a sound dBase file: {}", name, why),
                "if it is of another format, name that with " + option("input-format"));
}

void check_version(std::string_view start, const std::string& name) {
  const auto version = static_cast<std::uint8_t>(start[0]);
  if (version == 0x02 || version == 0x04 || version == 0x8C) {
    throw Problem("unsupported-format",
                  fmt::format("{} is a dBase {} file, which pql does not read", name, version == 0x02 ? "II" : "7"),
                  "export it as dBase III or CSV from the program that made it");
  }
  if (!contains(known_versions, version))
    refuse_damaged(name, fmt::format("it starts with the unknown version byte 0x{:02X}", version));
  if (start[15] == 1) throw Problem("unsupported-format", name + " is encrypted", "decrypt it in dBase first");
}

std::size_t total_width(const std::vector<DbfField>& fields, bool with_high_bytes) {
  std::size_t total = 1;
  for (const DbfField& field : fields)
    total += field.width + (with_high_bytes && field.letter == 'C' ? field.decimals * 256 : 0);
  return total;
}

void read_fields(std::string_view descriptors, DbfHeader& header, const std::string& name) {
  std::vector<DbfField>& fields = header.fields;
  std::size_t flag_bits = 0;
  for (; descriptors.size() >= dbf_descriptor_bytes && descriptors[0] != dbf_header_end;
       descriptors.remove_prefix(dbf_descriptor_bytes)) {
    const std::string_view raw_name = descriptors.substr(0, 11);
    DbfField& field = fields.emplace_back();
    field.name = trimmed(raw_name.substr(0, raw_name.find('\0')));
    field.letter = is_ascii_letter(descriptors[11]) ? to_upper(descriptors.substr(11, 1))[0] : descriptors[11];
    field.width = static_cast<std::uint8_t>(descriptors[16]);
    field.decimals = static_cast<std::uint8_t>(descriptors[17]);
    if (!header.is_visual_foxpro()) continue;
    if (field.letter == 'V' || field.letter == 'Q') field.length_bit = flag_bits++;
    if ((descriptors[18] & 2) != 0) field.null_bit = flag_bits++;
  }
  // Some writers keep the high byte of a long text's width in the decimals; others keep rubbish there.
  const bool has_long_texts = total_width(fields, true) == header.record_bytes;
  std::size_t offset = 1;
  for (DbfField& field : fields) {
    if (field.letter == 'C') field.width += std::exchange(field.decimals, 0) * (has_long_texts ? 256 : 0);
    field.offset = std::exchange(offset, offset + field.width);
  }
  if (offset > header.record_bytes)
    refuse_damaged(name, fmt::format("its fields take {} bytes, but a record has {}", offset, header.record_bytes));
}

void locate_flags(std::vector<DbfField>& fields) {
  const auto found = std::ranges::find(fields, '0', &DbfField::letter);
  const std::size_t first = found == fields.end() ? 0 : found->offset * 8;
  const std::size_t count = found == fields.end() ? 0 : found->width * 8;
  if (found != fields.end()) fields.erase(found);
  for (DbfField& field : fields) {
    for (std::optional<std::size_t>* bit : {&field.null_bit, &field.length_bit}) {
      *bit = bit->value_or(count) < count ? std::optional(first + bit->value_or(0)) : std::nullopt;
    }
  }
}

}  // namespace

bool DbfField::is_memo() const { return is_one_of(letter, "MGPW") || (letter == 'B' && width != 8); }

DbfHeader read_dbf_header(const os::File& file, const std::string& name) {
  const std::string start = file.read_at(0, dbf_descriptor_bytes);
  if (start.size() < dbf_descriptor_bytes) refuse_damaged(name, "it is shorter than a header");
  check_version(start, name);
  DbfHeader header{.version = static_cast<std::uint8_t>(start[0]),
                   .language_driver = static_cast<std::uint8_t>(start[29]),
                   .records = load_unaligned<std::uint32_t>(&start[4]),
                   .header_bytes = load_unaligned<std::uint16_t>(&start[8]),
                   .record_bytes = load_unaligned<std::uint16_t>(&start[10])};
  if (header.record_bytes == 0) refuse_damaged(name, "its record length is 0");
  if (header.header_bytes < dbf_descriptor_bytes) refuse_damaged(name, "its header length is below 32");
  if (file.size() < header.header_bytes)
    throw Problem("damaged-file", name + " is truncated: it ends inside its header");
  read_fields(file.read_at(dbf_descriptor_bytes, header.header_bytes - dbf_descriptor_bytes), header, name);
  locate_flags(header.fields);
  const std::uint64_t present = (file.size() - header.header_bytes) / header.record_bytes;
  if (present < header.records) {
    throw Problem("damaged-file",
                  fmt::format("{} is truncated: its header promises {}, but the file holds {}", name,
                              counted(header.records, "record"), present),
                  "copy or download it again");
  }
  const std::string next = file.read_at(header.header_bytes + header.records * header.record_bytes, 1);
  if (!next.empty() && next[0] != dbf_file_end) header.uncounted_records = present - header.records;
  return header;
}

std::string dbf_header_bytes(const std::vector<DbfField>& fields, std::uint64_t records) {
  const std::size_t record_bytes = fields.back().offset + fields.back().width;
  if (record_bytes > UINT16_MAX) {
    throw Problem("limit-reached",
                  fmt::format("a row of {} bytes passes the limit of {} for a dBase file", record_bytes, UINT16_MAX),
                  "choose fewer columns with " + option("select"))
        .of_kind(ErrorKind::data);
  }
  if (records > INT32_MAX)
    throw Error(ErrorKind::data, fmt::format("{} rows pass the limit of {} for a dBase file", records, INT32_MAX));
  std::string bytes((fields.size() + 1) * dbf_descriptor_bytes, '\0');
  bytes.replace(0, 4, "\x03\x64\x01\x01");  // dBase III, and a fixed date so that equal tables are equal files
  put_at(&bytes[4], static_cast<std::uint32_t>(records));
  put_at(&bytes[8], static_cast<std::uint16_t>(bytes.size() + 1));
  put_at(&bytes[10], static_cast<std::uint16_t>(record_bytes));
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::size_t at = (i + 1) * dbf_descriptor_bytes;
    bytes.replace(at, fields[i].name.size(), fields[i].name);
    bytes[at + 11] = fields[i].letter;
    bytes[at + 16] = static_cast<char>(fields[i].width);
    bytes[at + 17] = static_cast<char>(fields[i].decimals);
  }
  return bytes + dbf_header_end;
}

std::string code_page_of(std::uint8_t language_driver) {
  const auto* found = std::ranges::find_if(
      code_pages, [&](const CodePage& page) { return is_one_of(static_cast<char>(language_driver), page.drivers); });
  return found == std::end(code_pages) ? "" : std::string(found->name);
}

}  // namespace pql
