#include "table/formats/dbf/dbf_source.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/formats/dbf/dbf_reader.h"

namespace pql {
namespace {

Stored::Kind kind_of(const DbfField& field) {
  using enum Stored::Kind;
  if (field.is_memo()) return field.letter == 'M' ? text : binary;
  switch (field.letter) {
    case 'N': return field.decimals == 0 ? whole : number;
    case 'I': return whole;
    case 'L': return boolean;
    case 'D': return date;
    case 'T': return timestamp;
    case 'Q': return binary;
    default: return is_one_of(field.letter, "FYB") ? number : text;
  }
}

Stored stored_as(const DbfField& field) {
  const Stored::Kind kind = kind_of(field);
  const int bits = kind != Stored::Kind::whole ? 0 : field.width < 10 ? 32 : 64;
  return {kind, bits, is_one_of(field.letter, "CVNF") ? field.width : 0, field.decimals, field.letter};
}

std::string first_line_of(std::string_view text) {
  if (text.starts_with(utf8_byte_order_mark)) text.remove_prefix(utf8_byte_order_mark.size());
  return std::string(trimmed(text.substr(0, text.find_first_of("\r\n"))));
}

}  // namespace

DbfSource::DbfSource(const Input& input, const ReadOptions& options, const Tuning& tuning)
    : file(input.file), header(read_dbf_header(*file, input.name)), set(tuning.set) {
  name = input.name;
  unit = "record";
  record_count = header.records;
  // Wide records get larger blocks, so that there are enough rows to fill the vectors.
  const std::size_t fitting = tuning.block_bytes / header.record_bytes;
  block_records = std::clamp<std::size_t>(std::max(fitting, std::min(fitting * 4, word_rows)), 1, 4096);
  if (std::ranges::any_of(header.fields, &DbfField::is_memo)) {
    memos = MemoFile::open_beside(*input.siblings, header.is_visual_foxpro() || header.version == 0xF5);
  }
  if (input.siblings->name("shp")) shapes = std::make_unique<ShapeFile>(input.siblings, header.records);
  properties.emplace_back("format", shapes ? "shapefile" : header.is_visual_foxpro() ? "Visual FoxPro" : "dBase");
  find_encoding(*input.siblings, options);
  name_columns(options);
  if (shapes) add_geometry(shapes->describe());
  if (header.uncounted_records > 0) {
    notes.push_back(Problem("uncounted-records",
                            fmt::format("the header of {} counts {}, but {} more follow, which are not read", name,
                                        counted(header.records, "record"), header.uncounted_records),
                            "the program that wrote it may not have finished")
                        .with("rows", header.uncounted_records));
  }
}

void DbfSource::find_encoding(const Siblings& siblings, const ReadOptions& options) {
  code_page_file = siblings.text("cpg");
  std::string stated = options.encoding;
  std::string how;
  if (const std::optional<std::string> cpg = siblings.name("cpg"); cpg && stated.empty()) {
    stated = first_line_of(code_page_file.value_or(""));
    how = ", from " + *cpg;
    if (!stated.empty() && !Decoder::knows(stated)) {
      notes.push_back(
          Problem("unknown-code-page",
                  fmt::format("{} names the unknown encoding {}, and is ignored", *cpg, brief_literal(stated)),
                  "name the encoding with " + option("encoding"))
              .with("value", stated));
      stated.clear();
    }
  }
  if (stated.empty()) {
    stated = code_page_of(header.language_driver);
    how = stated.empty() ? ", as the file states none" : ", from the header";
    if (!stated.empty() && !Decoder::knows(stated)) {
      throw Problem("wrong-encoding",
                    fmt::format("{} is in the code page {}, which this system cannot decode", name, stated),
                    "name another with " + option("encoding"));
    }
  }
  if (!stated.empty()) encoding = {canonical_encoding(stated), false};
  is_encoding_assumed = encoding.is_assumed;
  properties.emplace_back("encoding", Decoder(encoding.name).name() + how);
}

void DbfSource::name_columns(const ReadOptions& options) {
  Decoder decoder(encoding.name);
  for (const DbfField& field : header.fields) {
    Bytes decoded;
    const Decoder::Progress progress = decoder.decode(field.name, decoded);
    // A name is cut at ten bytes, perhaps inside a character.
    const bool may_be_cut = field.name.size() >= 10 && (!encoding.is_assumed || !is_ascii(decoded.view()));
    if (progress.is_faulty || (progress.used < field.name.size() && !may_be_cut)) throw encoding.fault(*this, 0);
    SourceColumn column{std::string(decoded.view()), stored_as(field)};
    column.is_written_by_value = column.stored.is_fractional();
    const auto forced = options.types.find(column.name);
    if (forced != options.types.end() && forced->second == Type::string()) literal_fields.insert(columns.size());
    columns.push_back(std::move(column));
  }
}

std::unique_ptr<BlockReader> DbfSource::reader(std::span<const std::size_t> wanted) const {
  if (shapes && contains(wanted, attribute_count())) shapes->open();
  return std::make_unique<DbfReader>(*this);
}

}  // namespace pql
