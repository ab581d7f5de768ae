#include "table/formats/arrow/arrow_field.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/io/packing.h"
#include "table/text/dates.h"
#include "table/text/spell.h"

namespace pql {
namespace {

using Kind = Stored::Kind;

const char* buffer_of(const ArrowArray& array, std::int64_t number) {
  return static_cast<const char*>(array.buffers[number]);
}

bool bit_at(const char* bitmap, std::int64_t index) { return ((bitmap[index / 8] >> index % 8) & 1) != 0; }

/// Metadata is a count, and then keys and values, each after its length.
std::optional<std::string> metadata_value(const char* metadata, std::string_view key) {
  const auto next_text = [&] {
    const std::string_view text(metadata + 4, load_unaligned<std::uint32_t>(metadata));
    metadata = text.data() + text.size();
    return text;
  };
  if (metadata == nullptr) return {};
  for (auto left = load_unaligned<std::int32_t>(std::exchange(metadata, metadata + 4)); left > 0; --left) {
    const bool is_wanted = next_text() == key;
    if (const std::string_view value = next_text(); is_wanted) return std::string(value);
  }
  return {};
}

/// Of a little-endian two's complement number of 4, 8 or 16 bytes, with `scale` decimals.
std::string decimal_text(std::string_view bytes, std::int64_t scale) {
  __extension__ using Wide = __int128;
  Wide value = bytes.back() & 0x80 ? -1 : 0;
  std::memcpy(&value, bytes.data(), bytes.size());
  std::string digits = fmt::format("{}", value);
  const std::size_t start = value < 0 ? 1 : 0;
  const auto places = static_cast<std::size_t>(std::abs(scale));
  if (scale <= 0) return value == 0 ? digits : digits.append(places, '0');
  digits.insert(start, std::max(places + 1, digits.size() - start) - (digits.size() - start), '0');
  return digits.insert(digits.size() - places, ".");
}

}  // namespace

std::int64_t ticks_per_second(char unit) {
  return unit == 's' ? 1 : unit == 'm' ? 1000 : unit == 'u' ? 1'000'000 : 1'000'000'000;
}

Error no_scalar_error(std::string_view column, std::string_view type_name) {
  return {ErrorKind::type, fmt::format("the column {} is of {}, which is no type of PQL's", column, type_name),
          "convert it to numbers or strings first"};
}

ArrowField::ArrowField(const ArrowSchema& schema, bool keeps_codes)
    : name(schema.name != nullptr ? schema.name : ""), format(schema.format) {
  read_format();
  for (std::int64_t i = 0; i < schema.n_children; ++i) children_.emplace_back(*schema.children[i], keeps_codes);
  is_dictionary_ = schema.dictionary != nullptr && !keeps_codes;
  if (is_dictionary_) stored = children_.emplace_back(*schema.dictionary, keeps_codes).stored;
  is_from_domain = schema.dictionary != nullptr && metadata_value(schema.metadata, "GDAL:OGR:domain_name");
  // GDAL gives times as text when it is asked to keep their zones.
  if (format == "u" && metadata_value(schema.metadata, "GDAL:OGR:type") == "DateTime") stored.kind = Kind::timestamp;
  const std::optional<std::string> extension = metadata_value(schema.metadata, "ARROW:extension:name");
  if (stored.kind == Kind::binary && !is_dictionary_ && (extension == "geoarrow.wkb" || extension == "ogc.wkb"))
    geometry_metadata = metadata_value(schema.metadata, "ARROW:extension:metadata").value_or("");
}

bool ArrowField::has_buffers(const ArrowArray& array) const {
  const std::int64_t needed = form_ == Form::record ? 1 : form_ == Form::offset_bytes ? 3 : 2;
  if (array.n_buffers < needed || array.buffers == nullptr) return false;
  // One buffer too many shows a column of another type. String views may have any number.
  const bool has_more = array.n_buffers > needed && array.buffers[needed] != nullptr && form_ != Form::view_bytes;
  return !has_more && (needed == 1 || array.length == 0 || array.buffers[1] != nullptr || format == "w:0");
}

bool ArrowField::describes(const ArrowArray& array, std::int64_t rows) const {
  if (array.offset < 0 || rows < 0 || array.length < rows || array.length > INT64_MAX / 16 - array.offset) return false;
  if (form_ == Form::unknown || form_ == Form::null) return true;  // no buffer of theirs is read
  if (!has_buffers(array)) return false;
  if (is_dictionary_) return array.dictionary != nullptr && children_.back().describes(*array.dictionary, 0);
  std::int64_t end = array.offset + array.length;
  if ((form_ == Form::offset_bytes || form_ == Form::list) && array.length > 0) {
    const std::int64_t begin = whole_at(array, array.offset);
    end = whole_at(array, end);
    if (begin < 0 || end < begin || (form_ == Form::offset_bytes && end > begin && array.buffers[2] == nullptr))
      return false;
  }
  if (array.n_children != std::ssize(children_) || (form_ == Form::list && array.n_children != 1)) return false;
  for (std::size_t i = 0; i < children_.size(); ++i) {
    const ArrowArray* const child = array.children != nullptr ? array.children[i] : nullptr;
    if (child == nullptr || !children_[i].describes(*child, array.length > 0 ? end : 0)) return false;
  }
  return true;
}

bool ArrowField::is_scalar() const {
  if (is_dictionary_) return children_.back().is_scalar();
  return is_readable() && form_ != Form::list && form_ != Form::record && form_ != Form::duration &&
         stored.kind != Kind::binary;
}

std::string ArrowField::type_name() const {
  constexpr std::pair<std::string_view, std::string_view> names[] = {
      {"+l", "list"},     {"+L", "list"},     {"+w", "list"},   {"+v", "list"},
      {"+s", "struct"},   {"+m", "map"},      {"+u", "union"},  {"+r", "run-end encoded"},
      {"z", "binary"},    {"Z", "binary"},    {"vz", "binary"}, {"w:", "binary"},
      {"tD", "duration"}, {"ti", "interval"}, {"td", "date"},   {"ts", "timestamp"},
      {"d:", "decimal"},  {"e", "float16"}};
  if (is_dictionary_) return children_.back().type_name();
  // A producer of ours gives a column that it cannot convert the name of its own type, after a question mark.
  if (format.starts_with('?')) return "the type " + format.substr(1);
  for (const auto& [start, word] : names) {
    if (format.starts_with(start)) return fmt::format("Arrow's type {} ({})", word, format);
  }
  return "Arrow's type " + format;
}

void ArrowField::set(Form form, Kind kind, std::size_t width) {
  form_ = form;
  stored.kind = kind;
  width_ = width;
}

void ArrowField::read_format() {
  constexpr std::string_view whole_letters = "cCsSiIlL";
  const std::vector<std::string_view> details = split_at(std::string_view(format).substr(format.find(':') + 1), ',');
  const auto detail = [&](std::size_t i, std::int64_t otherwise) {
    return i < details.size() ? parse_whole(details[i]).value_or(otherwise) : otherwise;
  };
  stored.kind = Kind::text;
  if (const std::size_t i = whole_letters.find(format); format.size() == 1 && i != std::string_view::npos) {
    set(i % 2 == 0 ? Form::signed_whole : Form::unsigned_whole, Kind::whole, std::size_t{1} << i / 2);
    stored.bits = std::min(8 << (i + 1) / 2, 64);
  }
  if (format == "n") set(Form::null, Kind::untyped);
  if (format == "b") set(Form::boolean, Kind::boolean);
  if (format == "f") set(Form::float32, Kind::float32, 4);
  if (format == "g") set(Form::float64, Kind::number, 8);
  if (format == "u" || format == "U") set(Form::offset_bytes, Kind::text, format == "u" ? 4 : 8);
  if (format == "z" || format == "Z") set(Form::offset_bytes, Kind::binary, format == "z" ? 4 : 8);
  if (format == "vu" || format == "vz") set(Form::view_bytes, format == "vu" ? Kind::text : Kind::binary, 16);
  if (format.starts_with("w:")) set(Form::fixed_bytes, Kind::binary, static_cast<std::size_t>(detail(0, 0)));
  if (format == "+l" || format == "+m" || format == "+L") set(Form::list, Kind::text, format == "+L" ? 8 : 4);
  if (format == "+s") set(Form::record, Kind::text);
  if (format.starts_with("d:") && detail(2, 128) <= 128) {
    scale_ = detail(1, 0);
    set(Form::decimal, scale_ > 0 ? Kind::number : Kind::whole, static_cast<std::size_t>(detail(2, 128) / 8));
  }
  if (format == "tdD" || format == "tdm") {
    scale_ = format == "tdD" ? 1 : 1000 * seconds_per_day;
    set(Form::date, Kind::date, format == "tdD" ? 4 : 8);
  }
  if (format.size() == 3 && format.starts_with("tD")) {
    scale_ = ticks_per_second(stored.duration_unit = format[2]);
    set(Form::duration, Kind::text, 8);
  }
  if (format.size() >= 3 && (format.starts_with("tt") || format.starts_with("ts"))) {
    scale_ = ticks_per_second(format[2]);
    has_zone_ = format.size() > 4;
    format[1] == 't' ? set(Form::time, Kind::text, scale_ <= 1000 ? 4 : 8) : set(Form::timestamp, Kind::timestamp, 8);
  }
}

std::int64_t ArrowField::whole_at(const ArrowArray& array, std::int64_t index) const {
  const char* const bytes = buffer_of(array, 1) + static_cast<std::size_t>(index) * width_;
  const bool is_signed = form_ != Form::unsigned_whole;
  switch (width_) {
    case 1: return is_signed ? std::int64_t{load_unaligned<std::int8_t>(bytes)} : load_unaligned<std::uint8_t>(bytes);
    case 2: return is_signed ? std::int64_t{load_unaligned<std::int16_t>(bytes)} : load_unaligned<std::uint16_t>(bytes);
    case 4: return is_signed ? std::int64_t{load_unaligned<std::int32_t>(bytes)} : load_unaligned<std::uint32_t>(bytes);
    default: return load_unaligned<std::int64_t>(bytes);
  }
}

std::string_view ArrowField::bytes_at(const ArrowArray& array, std::int64_t index) const {
  if (form_ == Form::offset_bytes) {
    const std::int64_t begin = whole_at(array, index);
    return {buffer_of(array, 2) + begin, static_cast<std::size_t>(whole_at(array, index + 1) - begin)};
  }
  std::string_view fixed(buffer_of(array, 1) + static_cast<std::size_t>(index) * width_, width_);
  if (form_ != Form::view_bytes) return fixed;
  // A view is a length, and then up to 12 bytes, or else four of them, the number of a buffer and an offset in it.
  const auto length = take<std::uint32_t>(fixed);
  if (length <= fixed.size()) return fixed.substr(0, length);
  return {buffer_of(array, 2 + load_unaligned<std::int32_t>(&fixed[4])) + load_unaligned<std::int32_t>(&fixed[8]),
          length};
}

/// For the types whose value, to the language, is their text. A list or a record is spelled as JSON.
std::optional<std::string> ArrowField::text_at(const ArrowArray& array, std::int64_t index) const {
  if (form_ == Form::decimal) return decimal_text(bytes_at(array, index), scale_);
  if (form_ == Form::duration) return duration_text(whole_at(array, index), scale_);
  if (form_ == Form::time) return time_text(whole_at(array, index), scale_);
  if (form_ == Form::date) {
    const std::int64_t ticks = whole_at(array, index);
    return date_text(ticks / scale_ - (ticks % scale_ < 0 ? 1 : 0));
  }
  if (form_ == Form::timestamp) {
    const std::optional<std::string> text = timestamp_text(whole_at(array, index), scale_);
    return text && has_zone_ ? *text + "Z" : text;
  }
  if (form_ != Form::list && form_ != Form::record) return {};
  const bool is_list = form_ == Form::list;
  std::vector<std::string> members;
  for (std::int64_t i = is_list ? whole_at(array, index) : 0;
       i < (is_list ? whole_at(array, index + 1) : array.n_children); ++i) {
    const ArrowField& child = children_[is_list ? 0 : static_cast<std::size_t>(i)];
    const std::optional<std::string> json = child.json_at(*array.children[is_list ? 0 : i], is_list ? i : index);
    if (!json) return {};
    members.push_back(is_list ? *json : json_string(child.name) + ": " + *json);
  }
  return is_list ? "[" + joined(members, ", ") + "]" : "{" + joined(members, ", ") + "}";
}

std::optional<std::string> ArrowField::json_at(const ArrowArray& array, std::int64_t row) const {
  CellBuffer cell;
  if (!add_cell(array, row, cell)) return {};
  Arena arena;
  const Vector value = cell.view(0, 1, stored.kind, arena);
  if (!value.has_value(0)) return "null";
  const std::string_view text = spell_cells(value, all_rows(arena, 1), 1, stored.kind, arena).spans[0];
  return stored.is_textual() && form_ != Form::list && form_ != Form::record ? json_string(text) : std::string(text);
}

bool ArrowField::add_cell(const ArrowArray& array, std::int64_t row, CellBuffer& cells) const {
  const std::int64_t index = array.offset + row;
  if (form_ == Form::unknown) return false;
  if (form_ == Form::null || (array.buffers[0] != nullptr && !bit_at(buffer_of(array, 0), index))) {
    cells.add_null();
    return true;
  }
  if (is_dictionary_) {
    const std::int64_t code = whole_at(array, index);
    return code >= 0 && code < array.dictionary->length && children_.back().add_cell(*array.dictionary, code, cells);
  }
  switch (form_) {
    case Form::boolean: cells.add_boolean(bit_at(buffer_of(array, 1), index)); break;
    case Form::signed_whole: cells.add_whole(whole_at(array, index)); break;
    case Form::unsigned_whole: {
      const std::int64_t bits = whole_at(array, index);
      bits >= 0 ? cells.add_whole(bits) : cells.add_text(std::to_string(static_cast<std::uint64_t>(bits)));
      break;
    }
    case Form::float32: cells.add_float32(load_unaligned<float>(bytes_at(array, index).data())); break;
    case Form::float64: cells.add_number(load_unaligned<double>(bytes_at(array, index).data())); break;
    case Form::offset_bytes:
    case Form::view_bytes:
    case Form::fixed_bytes: {
      std::string_view bytes = bytes_at(array, index);
      // GDAL pads the times of a geodatabase with NULs.
      if (stored.kind == Kind::timestamp) bytes = bytes.substr(0, bytes.find('\0'));
      stored.kind == Kind::binary ? cells.add_binary(bytes) : cells.add_text(bytes);
      break;
    }
    default: {
      const std::optional<std::string> text = text_at(array, index);
      if (!text) return false;
      cells.add_text(*text);
    }
  }
  return true;
}

}  // namespace pql
