#include "table/formats/dbf/dbf_reader.h"

#include <fmt/format.h>

#include "core/hash.h"
#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/formats/dbf/padding.h"
#include "table/formats/dbf/values.h"
#include "table/typing/column_type.h"

namespace pql {
namespace {

bool is_plain_text(const DbfField& field) { return field.letter == 'C' || field.letter == 'V'; }

}  // namespace

void DbfReader::load(std::size_t block) {
  const DbfHeader& header = source_.header;
  first_record_ = block * source_.block_records;
  const std::size_t count = std::min<std::uint64_t>(source_.block_records, header.records - first_record_);
  const std::size_t size = count * header.record_bytes;
  records_.clear();
  source_.file->read_whole(header.header_bytes + first_record_ * header.record_bytes, {records_.resize(size), size});
  std::uint32_t* starts = starts_.resize(count);
  std::size_t live = 0;
  for (std::size_t start = 0; start < size; start += header.record_bytes) {
    starts[live] = static_cast<std::uint32_t>(start);
    live += records_[start] == dbf_deleted ? 0U : 1U;
  }
  rows = live;
  if (source_.encoding.is_assumed && (source_.memos || !is_ascii(records_.view()))) check_assumed_encoding();
}

// All the text is checked, so that the encoding does not depend on which columns a query reads.
void DbfReader::check_assumed_encoding() {
  CellBuffer text;
  for (std::size_t row = 0; row < rows; ++row) {
    if (!source_.memos && is_utf8(records_.view().substr(starts_[row], source_.header.record_bytes))) continue;
    for (std::size_t column = 0; column < source_.header.fields.size(); ++column, text.clear()) {
      const DbfField& field = source_.header.fields[column];
      try {
        if (is_plain_text(field) || (field.letter == 'M' && source_.memos)) add_cell(column, row, text);
      } catch (const Error&) {
        // A damaged memo matters only to a query that reads it.
      }
    }
  }
}

std::int64_t DbfReader::location(std::size_t row) const {
  return static_cast<std::int64_t>(first_record_ + starts_[row] / source_.header.record_bytes + 1);
}

Spans DbfReader::unpadded(const DbfField& field, std::size_t first, std::size_t count, Arena& arena) const {
  std::uint32_t* begins = arena.allocate<std::uint32_t>(count).data();
  std::uint32_t* ends = arena.allocate<std::uint32_t>(count).data();
  const char* base = records_.data() + field.offset;
  trim_fields(source_.set, base, {starts_.data() + first, count}, field.width, field.letter == 'C', begins, ends);
  for (std::size_t i = 0; field.letter != 'C' && i < count; ++i) {
    const bool is_null = base[begins[i]] == '*' || (ends[i] == begins[i] + 1 && base[begins[i]] == '.');
    ends[i] = is_null ? begins[i] : ends[i];
  }
  // 6.000000000000000 is parsed faster as 6.0.
  for (std::size_t i = 0; field.letter != 'C' && field.decimals > 4 && i < count; ++i) {
    if (ends[i] - begins[i] <= field.decimals || base[ends[i] - field.decimals - 1] != '.') continue;
    const std::string_view decimals(base + ends[i] - field.decimals, field.decimals);
    const std::size_t last = decimals.find_last_not_of('0');
    const std::size_t kept = last == std::string_view::npos ? 1 : last + 1;
    if (std::ranges::all_of(decimals.substr(0, kept), is_digit))
      ends[i] -= static_cast<std::uint32_t>(field.decimals - kept);
  }
  return {base, begins, ends};
}

Vector DbfReader::shapes(Window window, Arena& arena) const {
  const std::span<std::uint64_t> records = arena.allocate<std::uint64_t>(window.count);
  for (std::size_t i = 0; i < window.count; ++i)
    records[i] = static_cast<std::uint64_t>(location(window.first + i) - 1);
  return source_.shapes->read(records, window.wanted, source_, arena);
}

Vector DbfReader::cells(std::size_t column, Window window, Arena& arena) {
  assert(window.first + window.count <= rows);
  if (column == source_.header.fields.size()) return shapes(window, arena);
  const DbfField& field = source_.header.fields[column];
  if (is_one_of(field.letter, "CNF") && !field.null_bit) {
    const Spans texts = unpadded(field, window.first, window.count, arena);
    const bool is_text = field.letter == 'C' || source_.literal_fields.contains(column);
    if (!is_text || are_ascii(texts, window.count)) return Vector::of(texts);
  }
  CellBuffer& cells = decoded_[column];
  cells.clear();
  for (std::size_t row = window.first; row < window.first + window.count; ++row) {
    add_cell(column, row, cells);
    if (field.is_memo()) check_window_bytes(cells.text_bytes(), window.count);
  }
  const Vector view = cells.view(0, window.count, source_.columns[column].stored.kind, arena);
  const bool is_literal = view.layout == Vector::Layout::spans && source_.literal_fields.contains(column);
  return is_literal ? Vector::of(view.spans) : view;
}

bool DbfReader::is_flagged(std::size_t row, std::optional<std::size_t> bit) const {
  return bit && ((records_[starts_[row] + *bit / 8] >> *bit % 8) & 1) != 0;
}

void DbfReader::add_cell(std::size_t column, std::size_t row, CellBuffer& out) {
  const DbfField& field = source_.header.fields[column];
  std::string_view bytes = records_.view().substr(starts_[row] + field.offset, field.width);
  if (is_flagged(row, field.null_bit)) return out.add_null();
  if (bytes.empty()) return out.add_text("");
  if (is_flagged(row, field.length_bit))
    bytes = bytes.substr(0, std::min<std::size_t>(static_cast<std::uint8_t>(bytes.back()), bytes.size() - 1));
  const std::string_view text = field.letter == 'C' ? without_leftovers(bytes) : without_padding(bytes);
  if (field.is_memo()) return add_memo(column, row, bytes, out);
  if (field.letter == 'Q') return out.add_binary(bytes);
  if (is_one_of(field.letter, "NF") && (text.starts_with('*') || text == ".")) return out.add_null();
  if (add_dbase_value(out, field.letter, bytes)) return;
  if (is_one_of(field.letter, "CVNF") || source_.literal_fields.contains(column))
    return add_decoded(text, text.end() == bytes.end(), row, out);
  const std::string kind = field.letter == 'D' ? "a date"
                           : field.letter == 'L'
                               ? "true or false"
                               : "a value of the field type " + printable({&field.letter, 1}) + " that pql can read";
  refuse(column, row, fmt::format("holds {}, which is not {}", printable(brief_literal(text)), kind),
         fix("Read the column as text", type_option(source_.columns[column].name, "string")) +
             " reads the column as it stands");
}

void DbfReader::add_memo(std::size_t column, std::size_t row, std::string_view pointer, CellBuffer& out) {
  if (without_padding(pointer).empty() && (pointer.size() != 4 || pointer == "    ")) return out.add_text("");
  const std::optional<std::int64_t> block =
      pointer.size() == 4 ? load_unaligned<std::uint32_t>(pointer.data()) : parse_whole(without_padding(pointer));
  if (block == 0) return out.add_text("");
  if (!source_.memos) {
    refuse(column, row, "is a memo, but the memo file (.dbt or .fpt) is missing",
           "put it beside the table, or leave the column out with " + option("select"));
  }
  const std::optional<MemoFile::Memo> memo =
      block ? source_.memos->read(static_cast<std::uint64_t>(*block)) : std::nullopt;
  if (!memo)
    refuse(column, row, "points to no sound memo in " + source_.memos->name(),
           "leave the column out with " + option("select"));
  if (memo->is_text && source_.header.fields[column].letter == 'M') {
    add_decoded(without_padding(memo->bytes), false, row, out);
  } else {
    out.add_binary(memo->bytes);
  }
}

void DbfReader::add_decoded(std::string_view text, bool fills_field, std::size_t row, CellBuffer& out) {
  const Decoder::Progress progress = decoder_.decode(text, out.text());
  out.end_text();
  if (progress.used == text.size()) return;
  // Some writers cut the last character in half. Where UTF-8 is a guess, one high byte alone is more likely an accent.
  const bool is_lone_byte = is_ascii(text.substr(0, text.size() - 1));
  if (progress.is_faulty || !fills_field || (source_.encoding.is_assumed && is_lone_byte))
    throw source_.encoding.fault(source_, location(row));
}

void DbfReader::refuse(std::size_t column, std::size_t row, std::string_view fault_text, Wording hint) const {
  throw source_.cell_error("bad-cell", source_.columns[column].name, location(row), fault_text, std::move(hint));
}

}  // namespace pql
