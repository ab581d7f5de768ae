#include "table/dbf/dbf_source.h"

#include <fmt/core.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/dbf/dbf_reader.h"
#include "table/paths.h"
#include "table/shape/shapes.h"

namespace pql {
namespace {

Declared declared_by(const DbfField& field) {
  if (field.letter == 'N') return field.decimals == 0 ? Declared::whole : Declared::number;
  if (field.letter == 'I') return Declared::whole;
  if (field.letter == 'L') return Declared::boolean;
  return is_one_of(field.letter, "FYB") && !field.is_memo() ? Declared::number : Declared::text;
}

std::string first_line_of(const std::string& path) {
  const std::string start = os::File::open(path).read_at(0, 256);
  std::string_view text = start;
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
    memos = MemoFile::open_beside(input.path, header.is_visual_foxpro() || header.version == 0xF5);
  }
  const std::optional<std::string> geometry = find_sibling(input.path, "shp");
  properties.emplace_back("format", geometry ? "shapefile" : header.is_visual_foxpro() ? "Visual FoxPro" : "dBase");
  find_encoding(input.path, options);
  name_columns(options);
  if (geometry) shapes = std::make_shared<Shapes>(*geometry, header.records);
  if (shapes && shapes->are_polygons()) {
    area_column = columns.size();
    columns.push_back({.name = "area()", .declared = Declared::number, .is_hidden = true});
  }
  if (header.uncounted_records > 0) {
    notes.push_back(remark(Severity::warning,
                           fmt::format("the header of {} counts {}, but {} more follow, which are not read", name,
                                       counted(header.records, "record"), header.uncounted_records),
                           "the program that wrote it may not have finished"));
  }
}

void DbfSource::find_encoding(const std::string& path, const ReadOptions& options) {
  std::string stated = options.encoding;
  std::string how;
  if (const std::optional<std::string> cpg = find_sibling(path, "cpg"); cpg && stated.empty()) {
    stated = first_line_of(*cpg);
    how = ", from " + *cpg;
    if (!stated.empty() && !Decoder::knows(stated)) {
      notes.push_back(
          remark(Severity::warning,
                 fmt::format("{} names the unknown encoding {}, and is ignored", *cpg, brief_literal(stated)),
                 "name the encoding with --encoding"));
      stated.clear();
    }
  }
  if (stated.empty()) {
    stated = code_page_of(header.language_driver);
    how = stated.empty() ? ", as the file states none" : ", from the header";
    if (!stated.empty() && !Decoder::knows(stated)) {
      throw Error(ErrorKind::data,
                  fmt::format("{} is in the code page {}, which this system cannot decode", name, stated),
                  "name another with --encoding");
    }
  }
  if (!stated.empty()) encoding = {canonical_encoding(stated), false};
  properties.emplace_back("encoding", encoding.name + how);
}

void DbfSource::name_columns(const ReadOptions& options) {
  Decoder decoder(encoding.name);
  for (const DbfField& field : header.fields) {
    Bytes decoded;
    const Decoder::Progress progress = decoder.decode(field.name, decoded);
    // A name is cut at ten bytes, perhaps inside a character.
    const bool may_be_cut = field.name.size() >= 10 && (!encoding.is_assumed || !is_ascii(decoded.view()));
    if (progress.is_faulty || (progress.used < field.name.size() && !may_be_cut)) throw encoding.fault(*this, 0);
    SourceColumn column{std::string(decoded.view()), declared_by(field), field};
    column.is_written_by_value = column.declared == Declared::number;
    const auto forced = options.types.find(column.name);
    if (forced != options.types.end() && forced->second == Type::string()) literal_fields.insert(columns.size());
    columns.push_back(std::move(column));
  }
}

std::unique_ptr<BlockReader> DbfSource::reader(std::span<const std::size_t> /*wanted*/) const {
  return std::make_unique<DbfReader>(*this);
}

}  // namespace pql
