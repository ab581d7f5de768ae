#include "table/typing/text_census.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/text/dates.h"

namespace pql {
namespace {

/// More different words than this are not offered one by one as `--null`.
constexpr std::size_t max_null_options = 6;

bool mixes_marks(CellKinds kinds) {
  using enum CellKind;
  return kinds.has_any({point, point_or_thousands}) && kinds.has_any({comma, comma_or_thousands});
}

bool holds_at(const std::vector<TextRow>& rows, std::size_t column, std::string_view text) {
  return std::ranges::any_of(rows,
                             [&](const TextRow& row) { return column < row.size() && trimmed(row[column]) == text; });
}

}  // namespace

void TextCensus::Leftovers::add(std::string_view text, const LocationOf& location) {
  ++count;
  if (examples.size() < 2 * max_null_options + max_footer_rows &&
      std::ranges::count(examples, text, &Witness::text) == 0)
    examples.push_back({location(), std::string(text)});
}

void TextCensus::Leftovers::add_null_options(std::vector<OptionValue>& values) const {
  for (const Witness& example : examples) values.push_back({"null", example.text});
}

std::string TextCensus::Leftovers::correction(const Source& source) const {
  const auto has_digits = [](const Witness& cell) {
    return !cell.text.starts_with('#') && std::ranges::any_of(cell.text, is_digit);
  };
  const auto found = std::ranges::find_if(examples, has_digits);
  if (found == examples.end()) return {};
  return fmt::format("correct {} at {} in the file, since its digits would be lost; or else ",
                     brief_literal(found->text), source.name_row(found->location));
}

void TextCensus::add(std::string_view text, const LocationOf& location) {
  needs_trim_ |= without_spaces(text) != trimmed(text);
  text = without_spaces(text);
  has_commas_ |= is_one_of(',', text);
  has_dollars_first_ |= text.starts_with('$');
  if (is_missing_text(text) || is_null_spelling(text, notation_)) return;
  ++cells_;
  has_only_booleans_ = has_only_booleans_ && parse_boolean(text).has_value();
  longest_ = std::max(longest_, text.size());
  for (std::size_t i = 0; i < ways_.size(); ++i) {
    Notation notation = notation_;
    if (i > 0) notation.decimal = i == 1 ? '.' : ',';
    // With that option, a sheet gives its true numbers with commas.
    std::string respelled(i == 2 && has_true_points_ && looks_numeric(text) ? text : "");
    std::ranges::replace(respelled, '.', ',');
    const CellKind as_it_is = classify(respelled.empty() ? text : respelled, notation).kind;
    notation.allows_units = true;
    const Cell cell = is_numeric(as_it_is) ? Cell{as_it_is} : classify(text, notation);
    if (!is_numeric(cell.kind)) {
      ways_[i].leftovers.add(text, location);
      continue;
    }
    ways_[i].kinds.add(cell.kind);
    has_blanks_ |= !is_ascii(text) || text.find_first_of(" '") != std::string_view::npos;
    ways_[i].needs_type |= cell.kind != as_it_is || cell.kind >= CellKind::exponent_code;
    ways_[i].is_whole &= text.size() < 10 && std::ranges::all_of(text, is_digit);
    if (number_witness.location == 0) number_witness = {location(), std::string(text)};
    if (!code_length_) code_length_ = text.size();
    has_only_codes_ &= (text.size() == code_length_ && std::ranges::all_of(text, is_digit));
  }
  add_date(text, location);
}

void TextCensus::add_date(std::string_view text, const LocationOf& location) {
  const std::optional<LooseDate> date = LooseDate::read(text);
  if (!date && !parse_timestamp(text)) return not_dates_.add(text, location);
  has_times_ |= !date || date->seconds_of_day.value_or(0) > 0 || date->fraction_and_zone.starts_with('.');
  if (!date || parse_timestamp(text.substr(0, date->fraction_and_zone.empty() ? text.size() : 19))) return;
  // Eight digits are in order as they are.
  if (!std::ranges::all_of(text, is_digit) && loose_dates_++ == 0) date_witness = {location(), std::string(text)};
  has_short_years_ |= date->has_short_year;
  if (date->is_settled) return;
  fits_day_first_ &= date->second <= 12;
  fits_month_first_ &= date->first <= 12;
  order_matters_ |= date->first != date->second;
}

std::size_t TextCensus::best_way() const {
  const auto rank = [&](std::size_t i) {
    const CellKinds kinds = ways_[i].kinds;
    const bool is_ambiguous = kinds.has(CellKind::comma_or_thousands) && !kinds.has(CellKind::comma);
    // Where 1,250 fits both marks, a file that is not separated by commas most likely has decimal commas.
    const bool is_less_likely = i == (notation_.allows_comma && !has_dollars_first_ ? 1U : 2U);
    return std::tuple(ways_[i].leftovers.count, mixes_marks(kinds) || is_ambiguous, is_less_likely);
  };
  return std::ranges::min(std::array<std::size_t, 3>{0, 1, 2}, {}, rank);
}

bool TextCensus::is_mostly_words() const {
  // Dates as YYYY-MM-DD count, since their order is right.
  return cells_ > 0 && 2 * ways_[best_way()].leftovers.count > cells_ && loose_dates_ == 0;
}

bool TextCensus::is_mostly_numbers() const {
  const std::uint64_t others = ways_[best_way()].leftovers.count;
  return 2 * others < cells_ && !(has_only_codes_ && others == 0);
}

bool TextCensus::is_mostly_loose_dates() const { return loose_dates_ > 0 && 2 * not_dates_.count < cells_; }

TextCensus::Mend TextCensus::as_numbers(const Source& source, std::size_t column, const std::string& spelling,
                                        MarksInUse marks) const {
  const std::size_t best = best_way();
  const NumberWay& way = ways_[best];
  const std::string& name = source.columns[column].name;
  if (way.leftovers.count == cells_) return {};
  if (source.mixes_notations && best > 0) return {mixed_notations_hint()};
  std::vector<OptionValue> values;
  Leftovers rest = way.leftovers;
  const auto leave_out = [&](const Wording& rows, auto is_left_out) {
    if (std::erase_if(rest.examples, [&](const Witness& cell) { return is_left_out(cell.text); }) > 0)
      values.push_back(rows.mentions[0].options[0]);
  };
  leave_out(source.skip_first_option,
            [&](const std::string& text) { return holds_at(source.odd_rows.leading, column, text); });
  leave_out(source.skip_last_option,
            [&](const std::string& text) { return holds_at(source.odd_rows.trailing, column, text); });
  if (column == 0 && source.unit == "line")
    leave_out(comment_option(), [](const std::string& text) { return text.starts_with("# "); });
  if (const auto header = std::ranges::find(rest.examples, trimmed(name), &Witness::text);
      header != rest.examples.end())
    return {fmt::format("{} repeats the header; take it out of the file", source.name_row(header->location))};
  if (rest.examples.size() > max_null_options) {
    const std::string fact =
        fmt::format("{} of {} are not numbers, such as {} at {}", counted(rest.count, "cell"), name,
                    brief_literal(rest.examples[0].text), source.name_row(rest.examples[0].location));
    const bool is_plain =
        best == 0 && !way.needs_type && !way.kinds.has_any({CellKind::comma, CellKind::comma_or_thousands});
    return {
        fact + "; correct them in the file" + (is_plain ? std::string(", or take them as missing with number()") : ""),
        true};
  }
  if (needs_trim_) values.push_back({"trim"});
  const bool is_declared_text = source.columns[column].stored.is_textual();
  if (way.needs_type || mixes_marks(way.kinds) || is_declared_text)
    values.push_back({"type", way.is_whole ? "integer" : "number", name});
  rest.add_null_options(values);
  // --decimal would make the other columns' decimals thousands, or text.
  const bool harms_others = best == 1 ? marks.comma : best == 2 && marks.point;
  if (harms_others && (way.needs_type || is_declared_text || needs_trim_ || has_blanks_))
    return {fmt::format("{} has another decimal mark than other columns; make them alike in the file", name)};
  if (harms_others) {
    const std::string plain = best == 1 ? fmt::format("replaceall({}, ',', '')", spelling)
                                        : fmt::format("replaceall(replaceall({}, '[.]', ''), ',', '.')", spelling);
    values.push_back({"add", fmt::format("number({})", plain), name});
  } else if (best > 0) {
    values.push_back({"decimal", best == 1 ? "." : ","});
  }
  if (values.empty()) return {};
  const std::string correction = rest.correction(source);
  // 1,250 is a number with either mark.
  const bool fits_both_marks =
      best > 0 && ways_[3 - best].leftovers.count == way.leftovers.count && has_commas_ && !harms_others;
  // An added column would come after the additions that need it.
  const bool is_sure = correction.empty() && !fits_both_marks && !harms_others;
  Wording hint =
      say("{}{} reads {} as numbers", correction, fix_if(is_sure, "Read the column as numbers", options(values)), name);
  if (!rest.examples.empty()) hint += ", with those words as missing";
  if (fits_both_marks)
    hint += best == 1 ? "; but if its commas are decimal marks, give " + option("decimal", ",")
                      : "; but if its commas separate thousands, give " + option("decimal", ".");
  return {std::move(hint), !rest.examples.empty()};
}

std::optional<DateOrder> TextCensus::date_order() const {
  if (fits_day_first_ && fits_month_first_ && order_matters_) return {};
  return fits_day_first_ ? DateOrder::day_first : DateOrder::month_first;
}

Wording TextCensus::as_dates(const Source& source, const std::string& column) const {
  if (has_short_years_) return "its years have two digits, which leaves the century open; save them with four";
  if (!fits_day_first_ && !fits_month_first_)
    return "some have the day first and some the month; correct them in the file";
  const bool names_all_others = not_dates_.examples.size() <= max_null_options;
  const auto read_as = [&](const char* type) {
    std::vector<OptionValue> values{{"type", type, column}};
    if (names_all_others) not_dates_.add_null_options(values);
    return options(std::move(values));
  };
  if (!date_order())
    return say("give {} if the day comes first, or {} if the month does", read_as("date-dmy"), read_as("date-mdy"));
  const std::string correction = not_dates_.correction(source);
  return say("{}{} reads them as YYYY-MM-DD, which is in order", correction,
             fix_if(names_all_others && correction.empty(), "Read the column as dates", read_as("date")));
}

}  // namespace pql
