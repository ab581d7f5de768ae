// Each cell that has a value is one point. The pattern names its curve, and its age comes from its row or, with an
// `agepattern`, from its heading. That one rule covers a curve for each column, for each row, and for each key.
#include "model/load/curve_table.h"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "functions/regex.h"
#include "model/load/repeats.h"

namespace pql {
namespace {

struct ColumnSetting {
  bool is_ignored = false;
  std::optional<double> age;
  std::optional<std::string> pattern;
  std::optional<std::string> missing;
  double factor = 1;
  double x_scale = 1;
  double x_shift = 0;
  /// The age of the point at which the curve starts from 0.
  std::optional<double> zero_age;
  /// How many years a step takes to rise, or 0 for a curve without steps.
  double step_years = 0;
};

std::vector<Point> in_steps(const std::vector<Point>& points, double years) {
  std::vector<Point> steps;
  for (const Point point : points) {
    const double corner = point.x - years;
    if (!steps.empty() && corner > steps.back().x && corner < point.x) steps.push_back({corner, steps.back().y});
    steps.push_back(point);
  }
  return steps;
}

class CurveTable {
 public:
  CurveTable(const XmlElement& element, const TextTable& table, RuleCompiler& compiler, Problems& problems)
      : element_(element),
        table_(table),
        compiler_(compiler),
        problems_(problems),
        by_row_(element.find("agepattern") != nullptr) {
    // Whether its expressions see the cells as strings is not documented, so either reading is accepted.
    const auto has = [&](std::string_view attribute) { return element.find(attribute) != nullptr; };
    strings_ = table.as_strings();
    if (has("select") || has("patternexpression") || has("ageexpression")) typed_ = table.as_typed();
    for (const LookupTable* reading : readings_) {
      if (!reading->schema.empty()) compiler.table_traits()[reading] = {.yes_no_columns = table.yes_no_columns()};
    }
    pattern_ = compiler.on_table(element, "patternexpression", readings_, {Type::string()}, pattern_table_);
    age_ = compiler.on_table(element, "ageexpression", readings_, {Type::number()}, age_table_);
  }

  CurveTable(const CurveTable&) = delete;
  CurveTable& operator=(const CurveTable&) = delete;
  ~CurveTable() {
    for (const LookupTable* reading : readings_) compiler_.table_traits().erase(reading);
  }

  std::optional<std::vector<NamedCurve>> read(const std::vector<const XmlElement*>& columns) {
    settings_.assign(table_.headings.size(), adjusted({}, element_));
    for (const XmlElement* column : columns) configure(*column);
    if (by_row_) read_ages_from_headings();
    const std::optional<std::size_t> age_column = find_column(element_.value_or("agecolumn", "0"));
    if (!age_column) throw unknown_column(element_.value_or("agecolumn", ""));
    ignore_columns(*age_column);
    const Known<std::vector<std::size_t>> rows =
        selected_rows(element_, std::span(readings_).first(typed_.schema.empty() ? 1 : 2), compiler_);
    if (!rows) return {};
    for (const std::size_t row : *rows) {
      if (!read_row(row, *age_column)) return {};
    }
    for (std::size_t i = 0; i < curves_.size(); ++i) finish(curves_[i], settings_[first_columns_[i]]);
    return std::move(curves_);
  }

 private:
  ColumnSetting adjusted(ColumnSetting setting, const XmlElement& element) const {
    setting.factor = number_in(element, "factor", setting.factor, problems_);
    setting.x_scale = number_in(element, "xscale", setting.x_scale, problems_);
    setting.x_shift = number_in(element, "xshift", setting.x_shift, problems_);
    if (element.find("forcezero") != nullptr) setting.zero_age = years_in(element, "forcezero", 0);
    if (element.find("square") != nullptr) setting.step_years = years_in(element, "square", 1).value_or(0);
    if (setting.step_years < 0)
      problems_.error(element.place_of("square"),
                      Problem("bad-attribute", "square is a number of years, and cannot be below 0"));
    return setting;
  }

  /// These attributes look like switches, and are often written as if they were.
  std::optional<double> years_in(const XmlElement& element, std::string_view attribute, double when_true) const {
    const std::string text(trimmed(element.value_or(attribute, "")));
    if (text.empty()) return {};
    if (parse_number(text) || !parse_boolean(text)) return number_in(element, attribute, 0, problems_);
    const bool is_on = element.is_true(attribute);
    problems_.advise(
        element.place_of(attribute),
        Problem("years-as-boolean", fmt::format("{} takes a number of years, not {}", attribute, text),
                is_on ? fmt::format("write {}=\"{}\", as pql takes it", attribute, when_true) : "leave it out")
            .with("attribute", attribute));
    return is_on ? std::optional(when_true) : std::nullopt;
  }

  /// By its heading, or else by its number from 0.
  std::optional<std::size_t> find_column(std::string_view name) const {
    const auto position =
        static_cast<std::size_t>(std::ranges::find(table_.headings, trimmed(name)) - table_.headings.begin());
    const auto index = position < table_.headings.size()
                           ? position
                           : static_cast<std::size_t>(parse_whole(trimmed(name)).value_or(-1));
    return index < table_.headings.size() ? std::optional(index) : std::nullopt;
  }

  Error unknown_column(std::string_view name) const {
    return Problem("unknown-column", "the curve table has no column " + brief_literal(name),
                   suggest_names(name, table_.headings, "columns"))
        .with("name", name);
  }

  void configure(const XmlElement& column) {
    const std::optional<std::size_t> index = find_column(column.value_or("label", ""));
    if (!index) return problems_.error(column.place_of("label"), unknown_column(column.value_or("label", "")));
    ColumnSetting& setting = settings_[*index] = adjusted(settings_[*index], column);
    setting.is_ignored = column.is_true("ignore");
    setting.pattern = compiler_.constant_name(column, "id").maybe();
    if (const std::string* missing = column.find("missing")) setting.missing = *missing;
  }

  void read_ages_from_headings() {
    const WholeRegex pattern(element_.value_or("agepattern", ""));
    Context context(compiler_.options());
    for (std::size_t i = 0; i < settings_.size(); ++i) {
      const std::optional<Match> match = pattern.find(context, table_.headings[i]);
      if (match) settings_[i].age = parse_number(match->group(std::min<std::size_t>(pattern.groups(), 1)));
      settings_[i].is_ignored |= !settings_[i].age;
    }
    if (std::ranges::none_of(settings_, [](const ColumnSetting& setting) { return setting.age.has_value(); })) {
      throw Problem("bad-table", "agepattern captures an age from no heading",
                    "write for example agepattern=\"v(\\d+)\" for headings such as v10");
    }
  }

  void ignore_columns(std::size_t age_column) {
    if (!by_row_ && (!age_.is_given() || element_.find("agecolumn") != nullptr))
      settings_[age_column].is_ignored = true;
    for (const std::string_view attribute : {"ignorelist", "ignorecolumns"}) {
      const std::string list = element_.value_or(attribute, "");
      for (const std::string_view name : split_at(list, ',')) {
        if (const std::optional<std::size_t> index = name.empty() ? std::nullopt : find_column(name))
          settings_[*index].is_ignored = true;
      }
    }
    for (const Rule* rule : {&pattern_, &age_}) {
      for (const std::size_t column : rule->program ? rule->program->columns : std::vector<std::size_t>())
        settings_[column].is_ignored |= !by_row_;
    }
    // A column with no number at all holds keys or remarks.
    for (std::size_t i = 0; i < settings_.size(); ++i) {
      settings_[i].is_ignored |=
          std::ranges::none_of(table_.rows, [&](const auto& row) { return parse_number(row[i]).has_value(); });
    }
  }

  /// `%h` is the heading, and `%2c` the row's value in column 2, which is added to `keys`.
  std::string fill(std::string_view pattern, std::size_t row, std::size_t column, std::set<std::size_t>& keys) const {
    std::string id;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      const std::size_t letter =
          pattern[i] == '%' ? pattern.find_first_not_of("0123456789", i + 1) : std::string_view::npos;
      if (letter == i + 1 && pattern[letter] == 'h') {
        id += table_.headings[column];
      } else if (letter != std::string_view::npos && letter > i + 1 && pattern[letter] == 'c') {
        const auto key = static_cast<std::size_t>(parse_whole(pattern.substr(i + 1, letter - i - 1)).value_or(-1));
        if (key >= table_.headings.size()) throw unknown_column(pattern.substr(i + 1, letter - i - 1));
        id += table_.rows[row][*keys.insert(key).first];
      } else {
        id += pattern[i];
        continue;
      }
      i = letter;
    }
    return id;
  }

  std::optional<double> number_at(std::size_t row, std::size_t column) const {
    const std::string& cell = table_.rows[row][column];
    const std::optional<double> number = parse_number(cell);
    if (number && std::isfinite(*number)) return number;
    problems_.error(table_.row_places[row],
                    Problem("bad-table", fmt::format("{} under {} is not a {}number", brief_literal(cell),
                                                     brief_literal(table_.headings[column]), number ? "finite " : ""))
                        .with("value", cell));
    return {};
  }

  bool read_row(std::size_t row, std::size_t age_column) {
    const Known<Value> pattern = pattern_.is_given() ? compiler_.value(pattern_, pattern_table_->rows[row])
                                                     : Value(element_.value_or("pattern", by_row_ ? "%0c" : "%h"));
    std::optional<double> age;
    if (age_.is_given()) {
      const Known<Value> computed = compiler_.value(age_, age_table_->rows[row]);
      if (!computed) return false;
      age = computed->is_missing() ? NAN : computed->as_number();
    } else if (!by_row_) {
      age = number_at(row, age_column);
    }
    if (!pattern) return false;
    std::set<std::size_t> keys;
    for (std::size_t column = 0; column < settings_.size(); ++column) {
      const ColumnSetting& setting = settings_[column];
      std::string id = fill(setting.pattern.value_or(pattern->text()), row, column, keys);
      const std::string& cell = table_.rows[row][column];
      if (setting.is_ignored || keys.contains(column) || cell.empty() || cell == setting.missing) continue;
      const std::optional<double> x = by_row_ ? setting.age : age;
      const auto [entry, is_new] = positions_.try_emplace(id, curves_.size());
      if (is_new) {
        curves_.push_back({std::move(id), {}});
        first_columns_.push_back(column);
      }
      if (const std::optional<double> y = number_at(row, column); x && y) {
        curves_[entry->second].points.push_back({*x * setting.x_scale + setting.x_shift, *y * setting.factor});
      }
    }
    return true;
  }

  void finish(NamedCurve& curve, const ColumnSetting& setting) const {
    std::vector<Point>& points = curve.points;
    if (std::ranges::any_of(points, [](Point point) { return !std::isfinite(point.x) || !std::isfinite(point.y); })) {
      throw Problem("bad-table",
                    fmt::format("the curve {} has an age or a value that is no finite number", brief_literal(curve.id)))
          .with("curve", curve.id);
    }
    std::ranges::stable_sort(points, {}, &Point::x);
    const auto repeats = std::ranges::adjacent_find(points, {}, &Point::x);
    if (repeats != points.end()) {
      problems_.warn(element_.place, Problem("unused-points",
                                             fmt::format("the curve {} has two values at age {}; the first is used",
                                                         brief_literal(curve.id), repeats->x),
                                             "a pattern such as %0c.%h gives each key its own curve")
                                         .with("curve", curve.id));
      points.erase(std::unique(points.begin(), points.end(), [](Point a, Point b) { return a.x == b.x; }),
                   points.end());
    }
    if (setting.zero_age) start_from_zero(curve, *setting.zero_age);
    if (points.empty()) points.emplace_back();
    if (setting.step_years > 0) points = in_steps(points, setting.step_years);
  }

  void start_from_zero(NamedCurve& curve, double age) const {
    const auto later = std::ranges::upper_bound(curve.points, age, {}, &Point::x);
    if (std::any_of(curve.points.begin(), later, [](Point point) { return point.y != 0; })) {
      problems_.warn(
          element_.place,
          Problem("unused-points",
                  fmt::format("forcezero starts the curve {} at age {}, so its values up to that age are not used",
                              brief_literal(curve.id), age))
              .with("curve", curve.id));
    }
    curve.points.insert(curve.points.erase(curve.points.begin(), later), {age, 0});
  }

  const XmlElement& element_;
  const TextTable& table_;
  RuleCompiler& compiler_;
  Problems& problems_;
  bool by_row_;
  LookupTable strings_;
  LookupTable typed_;
  const LookupTable* readings_[2] = {&strings_, &typed_};
  Rule pattern_;
  Rule age_;
  const LookupTable* pattern_table_ = nullptr;
  const LookupTable* age_table_ = nullptr;
  std::vector<ColumnSetting> settings_;
  std::vector<NamedCurve> curves_;
  std::map<std::string, std::size_t> positions_;
  /// For each curve, the column of its first point.
  std::vector<std::size_t> first_columns_;
};

}  // namespace

std::optional<std::vector<NamedCurve>> curves_of_table(const XmlElement& element,
                                                       const std::vector<const XmlElement*>& columns,
                                                       const TextTable& table, RuleCompiler& compiler,
                                                       Problems& problems) try {
  return CurveTable(element, table, compiler, problems).read(columns);
} catch (const Error& error) {
  problems.error(element.place, error);
  return {};
}

double number_in(const XmlElement& element, std::string_view attribute, double otherwise, Problems& problems) {
  const std::string* text = element.find(attribute);
  if (text == nullptr) return otherwise;
  const std::optional<double> number = parse_number(trimmed(*text));
  if (number && std::isfinite(*number)) return *number;
  problems.error(element.place_of(attribute),
                 Problem("bad-attribute", fmt::format("{} must be a {}number, but is {}", attribute,
                                                      number ? "finite " : "", brief_literal(*text)))
                     .of_kind(ErrorKind::type)
                     .with("attribute", attribute)
                     .with("value", *text));
  return otherwise;
}

}  // namespace pql
