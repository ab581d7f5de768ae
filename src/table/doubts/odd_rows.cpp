#include "table/doubts/odd_rows.h"

#include <cmath>
#include <tuple>
#include <utility>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

constexpr std::size_t max_leading_rows = 3;

constexpr std::string_view words_for_totals[] = {
    "total",      "totals",   "totaux",     "totale",      "totali",        "totales",  "totalt",         "totaal",
    "eindtotaal", "subtotal", "sous-total", "sub-total",   "sum",           "somme",    "summe",          "summa",
    "suma",       "gesamt",   "insgesamt",  "gesamtsumme", "zwischensumme", "ergebnis", "gesamtergebnis", "yhteensä",
    "razem",      "ogółem",   "celkem",     "összesen",    "toplam",        "итого",    "итог",           "всего",
    "合計",       "総計",     "集計",       "合计",        "总计"};
constexpr std::size_t max_listed_labels = 6;
/// These may also be classes in the data, as `Average` is of a site.
constexpr std::string_view words_for_statistics[] = {
    "all", "tous", "tout",    "ensemble", "mean", "average", "avg", "moyenne",    "median", "médiane",
    "min", "max",  "minimum", "maximum",  "sd",   "stdev",   "std", "écart-type", "count",  "n"};
constexpr std::string_view words_for_missing[] = {"none",    "unknown", "missing", "dead", "nd", "n.d.",
                                                  "inconnu", "aucun",   "mort",    "?",    "-"};
constexpr std::string_view units[] = {"cm",   "mm",    "m",        "km",     "ha",     "m2",      "m3", "m²",
                                      "m³",   "km2",   "ft",       "in",     "ac",     "kg",      "t",  "%",
                                      "$",    "year",  "years",    "yr",     "yrs",    "ans",     "an", "inches",
                                      "feet", "acres", "hectares", "metres", "meters", "percent", "°c", "degrees"};

std::string_view cell_of(const TextRow& row, std::size_t column) {
  return column < row.size() ? trimmed(row[column]) : std::string_view();
}

std::optional<double> number_in(std::string_view text) {
  for (const Notation& notation :
       {Notation{.allows_comma = true, .allows_units = true}, Notation{.decimal = '.', .allows_units = true},
        Notation{.decimal = ',', .allows_units = true}}) {
    if (const Cell cell = classify(text, notation); is_numeric(cell.kind)) return cell.value;
  }
  return {};
}

/// What the ordinary rows hold in one column.
struct Profile {
  bool is_numeric() const { return numbers > 0 && words == 0; }

  std::size_t numbers = 0;
  std::size_t words = 0;
  std::size_t blanks = 0;
  double sum = 0;
  /// Of the cells that are no numbers.
  std::vector<std::string_view> texts;
};

std::vector<Profile> profiles_of(std::span<const TextRow> rows) {
  std::size_t width = 0;
  for (const TextRow& row : rows) width = std::max(width, row.size());
  std::vector<Profile> profiles(width);
  for (const TextRow& row : rows) {
    for (std::size_t i = 0; i < width; ++i) {
      const std::optional<double> number = number_in(cell_of(row, i));
      ++(number ? profiles[i].numbers : is_missing_text(cell_of(row, i)) ? profiles[i].blanks : profiles[i].words);
      profiles[i].sum += number.value_or(0);
      if (!number) profiles[i].texts.push_back(cell_of(row, i));
    }
  }
  return profiles;
}

bool is_unit(std::string_view text) {
  if (is_one_of(text.front(), "([") && is_one_of(text.back(), ")]")) return true;
  return std::ranges::any_of(split_at(to_lower(text), '/'),
                             [](std::string_view part) { return contains(units, part); });
}

/// It has words, and no number, over the columns of numbers. One stray word there is more likely a typing mistake.
bool is_second_header(const TextRow& row, std::span<const Profile> below) {
  std::vector<std::string_view> over_numbers;
  bool has_other_words = false;
  for (std::size_t i = 0; i < below.size(); ++i) {
    const std::string_view text = cell_of(row, i);
    if (is_missing_text(text)) continue;
    if (number_in(text) || (below[i].is_numeric() && is_word_for_missing(text))) return false;
    // A value that the data has too makes it a row like the others, perhaps with T for a trace.
    if (!is_unit(text) && std::ranges::any_of(text, is_ascii_letter) && contains(below[i].texts, text)) return false;
    if (below[i].is_numeric()) over_numbers.push_back(text);
    has_other_words |= !below[i].is_numeric();
  }
  if (over_numbers.empty()) return false;
  const bool differ = std::ranges::count(over_numbers, over_numbers.front()) < std::ssize(over_numbers);
  return differ || std::ranges::any_of(over_numbers, is_unit) || (!has_other_words && cell_of(row, 0).empty());
}

/// `Coupe totale` and `Total Forest` are only partly a total.
enum class Label { none, statistic, partly_total, total };

Label label_of(std::string_view cell) {
  constexpr std::size_t longest_label = 60;
  if (cell.empty() || is_digit(cell.front()) || cell.size() > longest_label) return Label::none;
  std::string text = to_lower(cell);
  std::erase_if(text, [](char c) { return is_one_of(c, ":*()=."); });
  std::vector<std::string_view> words = split_at(without_spaces(text), ' ');
  std::erase_if(words, [](std::string_view word) { return word == "grand" || word == "général" || word == "general"; });
  const auto is_total = [](std::string_view word) { return contains(words_for_totals, word); };
  if (words.size() == 1 && contains(words_for_statistics, words[0])) return Label::statistic;
  if (!words.empty() && contains(split_at("all tous toutes", ' '), words[0])) return Label::statistic;
  if (words.empty() || !(is_total(words.front()) || is_total(words.back()))) return Label::none;
  return words.size() == 1 ? Label::total : Label::partly_total;
}

/// A small table may stand beside a long one. Its label then shares a row with a record, which must not be dropped.
bool is_beside_record(const TextRow& row, std::size_t label, std::span<const Profile> profiles) {
  const std::span<const std::string> before = std::span(row).first(label);
  const auto is_filled = [](const std::string& cell) { return !trimmed(cell).empty(); };
  const bool follows_gap = label > 0 && profiles[label - 1].numbers + profiles[label - 1].words == 0;
  const auto filled = std::ranges::count_if(before, is_filled);
  const bool is_apart =
      profiles[label].blanks > 0 || follows_gap || filled > 2 || std::ranges::count_if(before, looks_numeric) > 1;
  return is_apart && filled > 1 && is_filled(row[0]) && std::ranges::any_of(before, looks_numeric);
}

class FooterJudge {
 public:
  FooterJudge(std::span<const TextRow> ordinary, bool is_all)
      : ordinary_(ordinary), profiles_(profiles_of(ordinary)), is_all_(is_all) {}

  bool holds_totals(const TextRow& row) const {
    bool has_number = false;
    bool has_gap = false;
    bool has_sum = false;
    for (std::size_t i = 0; i < profiles_.size(); ++i) {
      const std::optional<double> number = number_in(cell_of(row, i));
      has_number |= number.has_value();
      has_gap |= cell_of(row, i).empty() && profiles_[i].blanks == 0;
      has_sum |= number && is_sum(*number, profiles_[i]);
    }
    // A row that has an id like the others is one of them.
    const bool has_id = profiles_[0].is_numeric() && number_in(cell_of(row, 0));
    for (std::size_t i = 0; has_number && i < profiles_.size(); ++i) {
      const Label label = label_of(cell_of(row, i));
      const auto is_labelled = [&](const TextRow& other) { return label_of(cell_of(other, i)) != Label::none; };
      // Where most other rows have such words too, they name variables.
      if (label == Label::none || 2 * std::ranges::count_if(ordinary_, is_labelled) >= std::ssize(ordinary_)) continue;
      if (is_beside_record(row, i, profiles_)) return false;
      if (label == Label::total || (!has_id && (has_gap || profiles_[i].is_numeric() || (has_sum && is_all_))))
        return true;
    }
    return has_sum && cell_of(row, 0).empty() && profiles_[0].blanks == 0;
  }

  /// Under a total, a statistic or any row without a number belongs to the foot too.
  bool may_follow_totals(const TextRow& row) const {
    return std::ranges::any_of(row, [](const std::string& cell) { return label_of(cell) != Label::none; }) ||
           std::ranges::none_of(row, [](const std::string& cell) { return number_in(cell).has_value(); });
  }

  /// A sentence in the first cell, and nothing after it.
  bool is_note(const TextRow& row) const {
    const std::string_view text = cell_of(row, 0);
    if (profiles_.size() < 2 || is_missing_text(text) || number_in(text)) return false;
    bool has_gap = false;
    for (std::size_t i = 1; i < profiles_.size(); ++i) {
      if (!cell_of(row, i).empty() && (row.size() == profiles_.size() || number_in(cell_of(row, i))))
        return is_titled(text);
      has_gap |= profiles_[i].blanks == 0;
    }
    const auto words = std::ranges::count(text, ' ') + 1;
    return is_titled(text) || (has_gap && words > (profiles_[0].is_numeric() ? 1 : 3));
  }

 private:
  /// `Source:`, `Notes :` or `* estimated`.
  bool is_titled(std::string_view text) const {
    constexpr std::string_view titles[] = {"source", "sources", "note", "notes", "remarque", "remarques", "quelle"};
    const bool has_title = is_one_of(':', text) && contains(titles, to_lower(trimmed(text.substr(0, text.find(':')))));
    return has_title || text.starts_with("* ");
  }

  /// Of a long table, only the first rows have been added up.
  bool is_sum(double value, const Profile& profile) const {
    if (profile.numbers < 2 || profile.sum <= 0) return false;
    return is_all_ ? std::abs(value - profile.sum) <= 0.005 * profile.sum : value >= profile.sum;
  }

  std::span<const TextRow> ordinary_;
  std::vector<Profile> profiles_;
  bool is_all_;
};

/// Excel's Subtotal command labels each group's total as `SB Total` or `Total SB`, under a row with `SB` in that
/// column. Gives what the label has before and after that name.
std::optional<std::pair<std::string_view, std::string_view>> words_around(std::string_view group,
                                                                          std::string_view label) {
  if (group.empty() || label.size() <= group.size() + 1) return {};
  const std::string_view after = label.substr(group.size());
  const std::string_view before = label.substr(0, label.size() - group.size());
  if (label.starts_with(group) && after.front() == ' ' && label_of(after) == Label::total) return {{{}, after}};
  if (label.ends_with(group) && before.back() == ' ' && label_of(before) == Label::total) return {{before, {}}};
  return {};
}

/// The last `foot` rows show how the totals of groups are labelled, but are left out in another way.
void find_inner_totals(std::span<const TextRow> rows, std::size_t foot, OddRows& odd) {
  std::vector<Profile> profiles;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const TextRow& row = rows[i];
    for (std::size_t column = 0; column < row.size(); ++column) {
      // The total of an inner group may stand between an outer group and its total.
      std::string_view group;
      for (std::size_t back = 1; back <= std::min<std::size_t>(i, 3) && group.empty(); ++back)
        group = cell_of(rows[i - back], column);
      const auto around = words_around(group, row[column]);
      if (!around && (label_of(row[column]) != Label::total || i + foot >= rows.size())) continue;
      if (profiles.empty()) profiles = profiles_of(rows);
      if (std::ranges::none_of(row, looks_numeric) || is_beside_record(row, column, profiles)) break;
      TotalLabels& labels = odd.inner_labels[column];
      if (around) std::tie(labels.prefix, labels.suffix) = *around;
      if (i + foot < rows.size() && !contains(labels.words, row[column])) labels.words.push_back(row[column]);
      break;
    }
  }
}

void find_foot(const TableEnds& ends, OddRows& odd) {
  const std::span<const TextRow> first = ends.first;
  const std::span<const TextRow> last = ends.last;
  const bool is_short = ends.is_short;
  // The longest foot is tried first, since a row can be judged only against rows that are ordinary.
  const std::size_t most =
      std::min(last.size(), is_short ? first.size() - std::min<std::size_t>(first.size(), 1) : last.size());
  std::optional<FooterJudge> judge;
  for (std::size_t count = most; count > 0 && odd.trailing.empty(); --count) {
    if (is_short || !judge) judge.emplace(first.first(first.size() - (is_short ? count : 0)), is_short);
    const std::span<const TextRow> foot = last.last(count);
    const auto holds_totals = [&](const TextRow& row) {
      return (!ends.are_totals.empty() && ends.are_totals[static_cast<std::size_t>(&row - ends.last.data())]) ||
             judge->holds_totals(row);
    };
    bool is_under_totals = false;
    const auto belongs_to_foot = [&](const TextRow& row) {
      if (is_under_totals && judge->may_follow_totals(row)) return true;
      is_under_totals |= holds_totals(row);
      return holds_totals(row) || judge->is_note(row);
    };
    if (!std::ranges::all_of(foot, belongs_to_foot)) continue;
    odd.trailing.assign(foot.begin(), foot.end());
    odd.has_totals = std::ranges::any_of(foot, holds_totals);
  }
}

}  // namespace

bool is_word_for_missing(std::string_view text) { return contains(words_for_missing, to_lower(text)); }

bool is_year(std::string_view text) {
  const std::int64_t value = parse_whole(text).value_or(0);
  return value >= 1800 && value <= 2500;
}

bool TotalLabels::has_pattern(std::string_view cell) const {
  return (!prefix.empty() && cell.starts_with(prefix)) || (!suffix.empty() && cell.ends_with(suffix));
}

bool TotalLabels::has(std::string_view cell) const {
  return has_pattern(cell) ||
         std::ranges::any_of(words, [&](const std::string& each) { return trimmed(each) == trimmed(cell); });
}

bool TotalLabels::add_all(std::vector<std::string> labels) {
  // In any language, the labels of many groups share their first or their last word.
  const std::string& sample = labels[labels.size() / 2];
  const std::string last_word = sample.substr(std::min(sample.rfind(' '), sample.size()));
  const std::string first_word = sample.substr(0, sample.find(' ') + 1);
  const auto are_nearly_all = [&](auto has_it) {
    return labels.size() > max_listed_labels && std::ranges::count_if(labels, has_it) + 1 >= std::ssize(labels);
  };
  if (are_nearly_all([&](const std::string& label) { return label.ends_with(last_word); })) suffix = last_word;
  if (are_nearly_all([&](const std::string& label) { return label.starts_with(first_word); })) prefix = first_word;
  constexpr std::size_t max_words = 100;
  for (std::string& label : labels) {
    if (has(label)) continue;
    if (words.size() >= max_words) return false;
    words.push_back(std::move(label));
  }
  return true;
}

OddRows find_odd_rows(const TableEnds& ends) {
  OddRows odd;
  find_foot(ends, odd);
  const std::span<const TextRow> body = ends.first.first(ends.first.size() - (ends.is_short ? odd.trailing.size() : 0));
  for (std::size_t count = 1; count <= max_leading_rows && count < body.size() && odd.leading.empty(); ++count) {
    if (std::ranges::any_of(body[count - 1], [](const std::string& cell) { return number_in(cell).has_value(); }))
      break;
    const std::vector<Profile> below = profiles_of(body.subspan(count));
    if (std::ranges::all_of(body.first(count), [&](const TextRow& row) { return is_second_header(row, below); }))
      odd.leading.assign(body.begin(), body.begin() + static_cast<std::ptrdiff_t>(count));
  }
  find_inner_totals(body.subspan(odd.leading.size()), 0, odd);
  if (!ends.is_short) find_inner_totals(ends.last, odd.trailing.size(), odd);
  odd.has_all_inner_labels = ends.is_short || !odd.inner_labels.empty();
  for (auto& [column, labels] : odd.inner_labels) {
    if (ends.is_short && labels.words.size() <= max_listed_labels) labels.prefix = labels.suffix = "";
    odd.has_all_inner_labels &= ends.is_short || !labels.prefix.empty() || !labels.suffix.empty();
  }
  return odd;
}

bool looks_like_data(const TextRow& header) {
  std::vector<double> numbers;
  for (const std::string& name : header) {
    if (looks_numeric(name)) numbers.push_back(number_in(name).value_or(0));
  }
  const auto is_in_years = [](double value) { return value >= 1800 && value <= 2500 && value == std::trunc(value); };
  if (std::ranges::all_of(numbers, is_in_years)) return false;
  const bool rises = std::ranges::adjacent_find(numbers, std::greater_equal<>()) == numbers.end();
  const bool has_name_first = !looks_numeric(header.front());
  if (!rises || numbers.size() < (has_name_first ? 2U : 3U)) return true;
  const auto is_age = [](double value) { return value >= 0 && std::fmod(value, 5) == 0; };
  const auto steps_otherwise = [&](double a, double b) { return b - a != numbers[1] - numbers[0]; };
  const bool is_even = std::ranges::adjacent_find(numbers, steps_otherwise) == numbers.end() &&
                       (numbers.size() > 2 || numbers[1] - numbers[0] == 1);
  // A long run of classes may skip a few.
  std::size_t like_steps = 0;
  for (std::size_t i = 1; i < numbers.size(); ++i) like_steps += steps_otherwise(numbers[i - 1], numbers[i]) ? 0U : 1U;
  const bool are_classes = like_steps >= 4 && 2 * like_steps >= numbers.size();
  return !is_even && !are_classes && !std::ranges::all_of(numbers, is_age);
}

}  // namespace pql
