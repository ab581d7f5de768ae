#include "table/formats/dbf/field_design.h"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/io/packing.h"
#include "table/text/dates.h"
#include "table/text/spell.h"

namespace pql {
namespace {

constexpr std::size_t max_width = 254;
constexpr std::size_t max_name_bytes = 10;

/// With at most so many characters on each side of the point, any numbers fit one field. Others keep an exponent.
constexpr std::size_t max_digits = 126;

/// The letter that a column gets unless one of its cells is a misfit.
char letter_for(const OutputField& column) {
  if (column.type == Type::boolean()) return 'L';
  if (column.type == Type::number() && column.stored.dbase_letter == 'F') return 'F';
  if (column.type.is_numeric() || column.is_whole) return 'N';
  return column.stored.kind == Stored::Kind::date ? 'D' : 'C';
}

/// Where the point is in a number such as `-12.50`, or its length if it has none. Nothing for any other spelling.
std::optional<std::size_t> find_point(std::string_view text) {
  const std::size_t start = text.starts_with('-') ? 1 : 0;
  std::size_t point = start;
  while (point < text.size() && is_digit(text[point])) ++point;
  if (point == start) return {};
  if (point == text.size()) return point;
  if (text[point] != '.' || point + 1 == text.size() || !std::ranges::all_of(text.substr(point + 1), is_digit))
    return {};
  return point;
}

class CellSpeller {
 public:
  CellSpeller(OutputBatch& batch, std::size_t field, const Source& source, Bytes& out)
      : batch_(batch), index_(field), column_(batch.fields[field]), source_(source), out_(out) {}

  void spell_logicals() {
    const Vector values = batch_.values(index_);
    for (const std::uint32_t row : batch_.rows) add(!values.has_value(row) ? "" : values.at(row).boolean() ? "T" : "F");
  }

  void spell_texts(char letter) {
    const Spans texts = batch_.text(index_).spans;
    const std::size_t start = out_.size();
    for (const std::uint32_t row : batch_.rows) {
      const std::string_view text = texts[row];
      if (text.size() > max_width) {
        throw source_.cell_error(
            "unwritable-value", column_.name, batch_.location(row),
            fmt::format("has {} bytes, and passes the limit of {} for a dBase field", text.size(), max_width),
            say("leave the column out with {}, shorten it with left(), or write CSV", option("select")));
      }
      if (letter != 'C' && !text.empty())
        needs.has_misfit |= letter == 'D' ? !parse_date(text) : find_point(text) != text.size();
      add(text);
    }
    // A length above 127 would pass for an accent, which does no harm.
    needs.is_ascii = is_ascii(out_.view().substr(start));
    if (letter == 'N') needs.whole_digits = needs.longest;
  }

  void spell_numbers() {
    const Vector values = batch_.values(index_);
    const Vector cells = batch_.cells(index_);
    const bool has_text = cells.layout == Vector::Layout::spans;
    for (const std::uint32_t row : batch_.rows) {
      if (!values.has_value(row)) {
        add("");
      } else if (!has_text || !add_as_it_was(trimmed(cells.spans[row]))) {
        add_value(values.at(row), row);
      }
    }
  }

  FieldNeeds needs;

 private:
  void add(std::string_view cell) {
    char* const start = out_.room_for(cell.size() + 1);
    *start = static_cast<char>(cell.size());
    out_.extend_to(std::ranges::copy(cell, start + 1).out);
    needs.longest = std::max(needs.longest, cell.size());
  }

  /// False, and nothing added, unless the number is written out in full and fits.
  bool add_written_out(std::string_view text) {
    const std::optional<std::size_t> point = find_point(text);
    if (!point) return false;
    const std::size_t decimals = text.size() - std::min(*point + 1, text.size());
    if (*point > max_digits || decimals > (column_.is_whole ? 0 : max_digits)) return false;
    needs.whole_digits = std::max(needs.whole_digits, *point);
    needs.decimals = std::max(needs.decimals, decimals);
    add(text);
    return true;
  }

  void add_with_exponent(std::string_view text) {
    needs.has_exponent = true;
    add(text);
  }

  bool add_as_it_was(std::string_view text) {
    if (add_written_out(text)) return true;
    // ArcGIS writes its fields of the type F with exponents.
    const bool keeps_exponent = column_.stored.dbase_letter != '\0' && !column_.is_whole && text.size() <= max_width &&
                                text.find_first_of("eE") != std::string_view::npos && !is_one_of(',', text);
    if (keeps_exponent) add_with_exponent(text);
    return keeps_exponent;
  }

  void add_value(Datum datum, std::size_t row) {
    const double value = datum.tag() == Tag::integer ? datum.integer() : datum.number();
    char digits[number_text_room];
    const Stored::Kind kind = column_.is_whole ? Stored::Kind::whole : Stored::Kind::number;
    const std::string_view shortest(digits, write_stored_number(digits, value, kind));
    if (!std::isfinite(value)) {
      throw source_.cell_error("unwritable-value", column_.name, batch_.location(row),
                               fmt::format("is {}, which dBase has no way to write", shortest),
                               "replace such values first, as with if(isnan(x) or isinfinite(x), number(''), x)");
    }
    if (add_written_out(shortest)) return;
    const Decimal decimal(value);
    if (!add_written_out((std::signbit(value) ? "-" : "") + decimal.fixed(decimal.places())))
      add_with_exponent(shortest);
  }

  OutputBatch& batch_;
  std::size_t index_;
  const OutputField& column_;
  const Source& source_;
  Bytes& out_;
};

/// Right-aligned, with zeros up to the field's decimals.
void store_number(char* out, std::string_view cell, const DbfField& field) {
  if (cell.empty()) {
    std::memset(out, '*', field.width);
    return;
  }
  const std::optional<std::size_t> point = field.decimals > 0 ? find_point(cell) : std::nullopt;
  const std::size_t size = point ? *point + 1 + field.decimals : cell.size();
  char* const start = out + field.width - size;
  std::fill(std::ranges::copy(cell, start).out, start + size, '0');
  if (point) start[*point] = '.';
}

std::string cut_to(std::string_view name, std::size_t bytes) {
  while (bytes < name.size() && is_continuation(name[bytes])) --bytes;
  return std::string(trimmed(name.substr(0, bytes)));
}

}  // namespace

void FieldNeeds::merge(const FieldNeeds& other) {
  longest = std::max(longest, other.longest);
  whole_digits = std::max(whole_digits, other.whole_digits);
  decimals = std::max(decimals, other.decimals);
  has_exponent |= other.has_exponent;
  has_misfit |= other.has_misfit;
  is_ascii &= other.is_ascii;
}

FieldNeeds spell_dbase_cells(OutputBatch& batch, std::size_t field, const Source& source, Bytes& out) {
  CellSpeller speller(batch, field, source, out);
  const OutputField& column = batch.fields[field];
  if (column.type == Type::boolean()) {
    speller.spell_logicals();
  } else if (column.type.is_numeric()) {
    speller.spell_numbers();
  } else {
    speller.spell_texts(letter_for(column));
  }
  return speller.needs;
}

DbfField design_field(const OutputField& column, const FieldNeeds& needs) {
  const Stored& stored = column.stored;
  const char letter = needs.has_misfit ? 'C' : letter_for(column);
  if (letter == 'L') return {letter, 1};
  if (letter == 'D') return {letter, 8};
  if (letter == 'C') {
    const bool keeps_width =
        stored.kind == Stored::Kind::text && (stored.dbase_letter == 'C' || stored.width <= max_width);
    return {letter, std::max(needs.longest, keeps_width ? std::min(stored.width, max_width) : 0)};
  }
  const std::size_t old_width = stored.dbase_letter == letter ? std::min(stored.width, max_width) : 0;
  std::size_t decimals = needs.decimals;
  if (stored.decimals + 1 < old_width && !column.is_whole)
    decimals = std::max(decimals, std::min(stored.decimals, max_digits));
  // Without decimals, a field would be read back as whole numbers.
  const bool is_new_fraction = old_width == 0 && (needs.whole_digits < 10 || needs.has_exponent);
  if (decimals == 0 && !column.is_whole && is_new_fraction) decimals = 1;
  const std::size_t width = needs.whole_digits + (decimals > 0 ? decimals + 1 : 0);
  return {letter, std::max({width, needs.longest, old_width}), decimals};
}

void store_dbase_cells(std::string_view& cells, const DbfField& field, std::span<char* const> records) {
  for (char* const record : records) {
    char* const out = record + field.offset;
    const std::string_view cell = take_bytes(cells, take<std::uint8_t>(cells));
    switch (field.letter) {
      case 'C': std::ranges::copy(cell, out); break;
      case 'L': *out = cell.empty() ? '?' : cell[0]; break;
      case 'D': std::ranges::remove_copy(cell.empty() ? "00000000" : cell, out, '-'); break;
      default: store_number(out, cell, field);
    }
  }
}

std::vector<std::string> dbf_field_names(const std::vector<OutputField>& columns) {
  std::vector<std::string> names(columns.size());
  std::set<std::string> taken;
  const auto claim = [&](std::size_t i, const std::string& name) {
    if (!name.empty() && !is_one_of('\0', name) && taken.insert(fold_case(name)).second) names[i] = name;
  };
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (cut_to(columns[i].name, max_name_bytes) == columns[i].name) claim(i, columns[i].name);
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    std::string wanted(trimmed(columns[i].name));
    std::erase(wanted, '\0');
    if (wanted.empty()) wanted = "FIELD";
    for (int copy = 0; names[i].empty(); ++copy) {
      const std::string suffix = copy == 0 ? "" : fmt::format("_{}", copy);
      claim(i, cut_to(wanted, max_name_bytes - suffix.size()) + suffix);
    }
  }
  return names;
}

}  // namespace pql
