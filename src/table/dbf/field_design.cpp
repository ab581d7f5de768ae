#include "table/dbf/field_design.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/dbf/values.h"

namespace pql {
namespace {

constexpr std::size_t most_width = 254;
constexpr std::size_t most_name_bytes = 10;

bool is_date(std::string_view cell) {
  std::string digits(cell);
  std::erase(digits, '-');
  return date_text(digits) == cell;
}

/// A number as `-12.50`: its own digits where it is written out, and otherwise the shortest that keep its value.
std::string written_out(std::string_view cell, Type type) {
  cell = trimmed(cell);
  const std::string_view digits = cell.substr(cell.starts_with('-') ? 1 : 0);
  const bool is_plain =
      !digits.empty() && is_digit(digits.front()) && is_digit(digits.back()) &&
      digits.find_first_not_of(type == Type::integer() ? "0123456789" : "0123456789.") == std::string_view::npos;
  if (is_plain) return std::string(cell);
  const double value = parse_number(cell).value_or(NAN);
  if (!std::isfinite(value)) {
    throw Error(ErrorKind::data, fmt::format("is {}, which dBase has no way to write", abbreviated(cell)),
                "replace such values first, as with if(isnan(x) or isinfinite(x), number(''), x)");
  }
  const Decimal decimal(value);
  return (std::signbit(value) ? "-" : "") + decimal.fixed(decimal.places());
}

std::string cut_to(std::string_view name, std::size_t bytes) {
  while (bytes < name.size() && is_continuation(name[bytes])) --bytes;
  return std::string(trimmed(name.substr(0, bytes)));
}

}  // namespace

FieldDesign::FieldDesign(const OutputField& column) : type_(column.type) {
  const char stored = column.stored ? column.stored->letter : '\0';
  // A whole number too long for a double is a string here, but was a number in its file.
  const bool was_long_whole =
      type_ == Type::string() && stored == 'N' && column.stored->width > 15 && column.stored->decimals == 0;
  least_.letter = type_ == Type::boolean()               ? 'L'
                  : type_.is_numeric() || was_long_whole ? 'N'
                  : stored == 'D'                        ? 'D'
                                                         : 'C';
  if (column.stored && (stored == least_.letter || (stored == 'F' && type_ == Type::number()))) {
    least_.width = std::min(column.stored->width, most_width);
    least_.decimals =
        type_ == Type::number() && column.stored->decimals + 1 < least_.width ? column.stored->decimals : 0;
  }
  if (stored == 'F') decimals_ = type_ == Type::number() ? 1 : 0;
}

void FieldDesign::measure(std::string_view cell) {
  if (cell.empty() || least_.letter == 'L') return;
  const bool fits_kind = least_.letter == 'D'
                             ? is_date(cell)
                             : type_.is_numeric() || cell.find_first_not_of("-0123456789") == std::string_view::npos;
  if (!fits_kind) least_.letter = 'C';
  if (least_.letter == 'N') {
    const std::string number = written_out(cell, type_);
    const std::size_t point = std::min(number.find('.'), number.size());
    whole_ = std::max(whole_, point);
    decimals_ = std::max(decimals_, number.size() - std::min(point + 1, number.size()));
  }
  if (cell.size() > most_width) {
    throw Error(ErrorKind::limit,
                fmt::format("has {} bytes, and passes the limit of {} for a dBase field", cell.size(), most_width),
                "leave the column out with --select, shorten it with left(), or write CSV");
  }
  longest_ = std::max(longest_, cell.size());
}

StoredField FieldDesign::field() const {
  if (least_.letter == 'L') return {'L', 1};
  if (least_.letter == 'D') return {'D', 8};
  if (least_.letter == 'C') return {'C', std::max(least_.width, longest_)};
  // Without decimals, a narrow field would be read back as integers.
  const bool needs_point = type_ == Type::number() && whole_ < 10 && least_.width == 0;
  const std::size_t decimals = std::max({decimals_, least_.decimals, std::size_t{needs_point ? 1U : 0U}});
  const std::size_t width = whole_ + (decimals > 0 ? decimals + 1 : 0);
  if (width <= most_width) return {'N', std::max(width, least_.width), decimals};
  return {'N', std::max<std::size_t>(longest_, 24), 15};
}

void FieldDesign::store(std::optional<std::string_view> cell, const StoredField& field, Bytes& record) const {
  std::string text(cell.value_or(""));
  if (field.letter == 'L') {
    text = !cell ? "?" : parse_boolean(trimmed(text)).value_or(parse_number(trimmed(text)) == 1) ? "T" : "F";
  } else if (field.letter == 'D') {
    std::erase(text, '-');
    if (text.empty()) text = "00000000";
  } else if (field.letter == 'N' && text.empty()) {
    text.assign(field.width, '*');
  } else if (field.letter == 'N') {
    // Where the values span too many places for one field, each keeps its exponent.
    if (decimals_ <= field.decimals && whole_ + (field.decimals > 0 ? field.decimals + 1 : 0) <= field.width) {
      text = written_out(text, type_);
      if (field.decimals > 0 && !is_one_of('.', text)) text += '.';
      if (field.decimals > 0) text.resize(text.find('.') + 1 + field.decimals, '0');
    }
    text.insert(0, field.width - text.size(), ' ');
  }
  text.resize(field.width, ' ');
  record.append(text);
}

std::vector<std::string> dbf_field_names(const std::vector<OutputField>& columns) {
  std::vector<std::string> names(columns.size());
  std::set<std::string> taken;
  const auto claim = [&](std::size_t i, const std::string& name) {
    if (!name.empty() && !is_one_of('\0', name) && taken.insert(fold_case(name)).second) names[i] = name;
  };
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (cut_to(columns[i].name, most_name_bytes) == columns[i].name) claim(i, columns[i].name);
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    std::string wanted(trimmed(columns[i].name));
    std::erase(wanted, '\0');
    if (wanted.empty()) wanted = "FIELD";
    for (int copy = 0; names[i].empty(); ++copy) {
      const std::string suffix = copy == 0 ? "" : fmt::format("_{}", copy);
      claim(i, cut_to(wanted, most_name_bytes - suffix.size()) + suffix);
    }
  }
  return names;
}

}  // namespace pql
