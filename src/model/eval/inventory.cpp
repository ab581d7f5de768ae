#include "model/eval/inventory.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "query/summary/groups.h"

namespace pql {
namespace {

double age_of(const Fragment& fragment) {
  if (fragment.age.is_missing()) return NAN;
  return fragment.age.tag() == Tag::integer ? fragment.age.integer() : fragment.age.number();
}

class InventoryReader {
 public:
  InventoryReader(const CompiledModel& model, const Plan& plan, bool keeps_stands, Problems& problems)
      : model_(model), plan_(plan), keeps_stands_(keeps_stands), problems_(problems), inventory_{&plan.source()} {}

  Inventory read() && {
    find_tested_columns();
    for_each_fragment(
        model_, plan_,
        {std::bind_front(&InventoryReader::add, this), std::bind_front(&InventoryReader::look_at_texts, this)});
    report_negative_ages();
    for_each_problem(
        without_value_, "incomplete-fragment", "the block, age or area is missing in",
        "what Patchworks does with an empty cell is not known; fill these in, or leave them out with exclude",
        [&](Diagnostic warning) { problems_.warn(model_.age.rule.place, std::move(warning)); });
    for_each_problem(without_area_, "zero-area", "an area of 0 drops", "if that is meant, leave them out with exclude",
                     [&](Diagnostic warning) { problems_.advise(model_.area.rule.place, std::move(warning)); });
    return std::move(inventory_);
  }

 private:
  void add(const Fragment& fragment) {
    ++inventory_.fragments;
    check(fragment);
    const auto lacks = [](const InputRule& input, Datum value) { return value.is_missing() && !input.rule.unknown; };
    if (lacks(model_.age, fragment.age) || lacks(model_.block, fragment.block) || lacks(model_.area, fragment.area))
      without_value_.add(fragment.place);
    const double area = fragment.area.number();
    if (!model_.area.rule.unknown && !(area > 0)) {
      if (!fragment.area.is_missing() && area == 0) without_area_.add(fragment.place);
      return;
    }
    const std::size_t index = start_of(fragment.fields);
    Start& start = inventory_.starts[index];
    start.area += area;
    const double age = age_of(fragment);
    if (age >= 0 && age < static_cast<double>(start.ages.size())) {
      start.ages.set(static_cast<std::size_t>(age));
    } else if (!std::isnan(age)) {
      inventory_.rare_ages.emplace(index, age);
    }
    if (age < 0) {
      negative_ages_.add({1, {fragment.place, negative_ages_.count == 0 ? fmt::to_string(age) : ""}});
      area_of_negative_ages_ += area;
    }
    if (keeps_stands_)
      inventory_.stands.push_back({copy_into(inventory_.values, fragment.block), age, area, fragment.place, index});
  }

  std::size_t start_of(const FieldValues& fields) {
    const std::string_view key = key_of(fields, key_);
    const std::size_t index = keys_.find_or_add(key, hash_bytes(key));
    if (index < inventory_.starts.size()) return index;
    inventory_.starts.emplace_back();
    for (Datum& value : inventory_.fields.emplace_back(fields)) value = copy_into(inventory_.values, value);
    return index;
  }

  void check(const Fragment& fragment) {
    const auto refuse = [&](const Rule& rule, std::string_view what, Datum value, std::string hint) {
      if (problems_.has_error_at(rule.place)) return;
      problems_.error(rule.place, Problem("bad-fragment",
                                          fmt::format("{}, but is {}, at {}", what, literal_of(value),
                                                      inventory_.describe_fragment(fragment.place)),
                                          std::move(hint))
                                      .see(plan_.source().locate(fragment.place), "the fragment")
                                      .with("value", text_of(value)));
    };
    const auto is_fraction = [](Datum value) {
      return value.tag() == Tag::number &&
             !(std::abs(value.number()) < 0x1p63 && value.number() == std::floor(value.number()));
    };
    if (is_fraction(fragment.age))
      refuse(model_.age.rule, "an age must be a whole number", fragment.age, "int() or round() makes one");
    if (is_fraction(fragment.block))
      refuse(model_.block.rule, "a block must be text or a whole number", fragment.block,
             "int() or string() makes one");
    if (!fragment.area.is_missing() && !(fragment.area.number() >= 0 && std::isfinite(fragment.area.number())))
      refuse(model_.area.rule, "an area must be 0 or more, and finite", fragment.area, "");
  }

  void report_negative_ages() {
    const auto& [count, first] = negative_ages_;
    if (count == 0) return;
    problems_.error(model_.age.rule.place,
                    Problem("negative-age",
                            fmt::format("the age is below 0 in {} with an area of {:.10g}: it is {} at {}",
                                        counted(count, "fragment"), area_of_negative_ages_, first.text,
                                        inventory_.describe_fragment(first.location)),
                            "if that is a code for no age, fill these in, or leave them out with exclude")
                        .see(plan_.source().locate(first.location), "the fragment")
                        .with("value", first.text)
                        .with("rows", count)
                        .with("area", area_of_negative_ages_));
  }

  template <class Report>
  void for_each_problem(const Tally& tally, std::string_view code, std::string_view what, std::string_view hint,
                        Report report) {
    for_each_case(tally, problems_.folds(), [&](std::size_t i, std::uint64_t count) {
      const RowLocation row = tally.locations[i];
      report(Problem(code,
                     fmt::format("{} {}, {}at {}", what, counted(count, "fragment"), count > 1 ? "first " : "",
                                 inventory_.describe_fragment(row)),
                     hint)
                 .see(plan_.source().locate(row), "the fragment")
                 .with("rows", count));
    });
  }

  void find_tested_columns() {
    for (const auto& [rule, is_on_fragments] : model_.testing_rules) {
      for (const TextTest& test : is_on_fragments ? std::span(rule.program->text_tests) : std::span<const TextTest>()) {
        if (test.column >= plan_.source().attribute_count() || plan_.type(test.column) != Type::string()) continue;
        TestedColumn& tested =
            inventory_.tested_columns.try_emplace(test.column, TestedColumn{plan_.name(test.column)}).first->second;
        tested.absent.insert(test.text);
      }
    }
  }

  /// Most constants are met in the first rows, after which a column costs nothing.
  void look_at_texts(Frame& frame, const Vector& areas) {
    constexpr std::size_t max_values = 1000;
    for (auto& [column, tested] : inventory_.tested_columns) {
      const Vector texts = tested.absent.empty() ? Vector() : frame.values(column);
      for (std::size_t row = 0; row < frame.count() && !tested.absent.empty(); ++row) {
        const std::string_view text = texts.at(row).string();
        auto found = tested.areas.find(text);
        if (found == tested.areas.end()) {
          if (const auto met = tested.absent.find(text); met != tested.absent.end()) tested.absent.erase(met);
          if (tested.areas.size() == max_values) continue;
          found = tested.areas.emplace(text, 0).first;
        }
        if (test_bit(frame.rows().data(), row)) found->second += areas.at(row).number();
      }
    }
  }

  const CompiledModel& model_;
  const Plan& plan_;
  bool keeps_stands_;
  Problems& problems_;
  Inventory inventory_;
  Groups keys_{{}};
  Bytes key_;
  Tally without_value_;
  Tally without_area_;
  Finding negative_ages_;
  double area_of_negative_ages_ = 0;
};

/// What reads a field that cannot be evaluated cannot be either.
void spread_unknowns(CompiledModel& model) {
  std::map<std::size_t, Unknown> by_plan_column;
  const auto spread_to = [&](Rule& rule) {
    if (!rule.program) return;
    for (const std::size_t column : rule.program->columns) {
      if (const auto found = by_plan_column.find(column); found != by_plan_column.end()) rule.unknown = found->second;
    }
  };
  for (ModelField& field : model.fields) {
    spread_to(field.column);
    if (!field.column.unknown) continue;
    field.unknown = field.column.unknown;
    if (field.column.program) by_plan_column.emplace(field.plan_column, *field.column.unknown);
  }
  for (InputRule* input : {&model.block, &model.age, &model.area, &model.exclude}) spread_to(input->rule);
}

/// A field of `yes` and `no` is given those words, so that a stratum does not come twice under two spellings.
void choose_boolean_words(CompiledModel& model, const Inventory& inventory) {
  constexpr std::string_view pairs[][2] = {{"F", "T"}, {"f", "t"}, {"no", "yes"}, {"No", "Yes"}, {"NO", "YES"}};
  for (std::size_t i = 0; i < model.fields.size(); ++i) {
    for (const FieldValues& fields :
         model.fields[i].is_yes_no ? std::span(inventory.fields) : std::span<const FieldValues>()) {
      const auto* const words =
          std::ranges::find_if(pairs, [&](const auto& pair) { return contains(pair, fields[i].string()); });
      if (words != std::end(pairs)) std::ranges::copy(*words, model.fields[i].boolean_words.begin());
    }
  }
}

}  // namespace

double Inventory::area() const {
  double sum = 0;
  for (const Start& start : starts) sum += start.area;
  return sum;
}

Inventory read_inventory(CompiledModel& model, const Plan& plan, bool keeps_stands, Problems& problems) {
  for (;;) {
    spread_unknowns(model);
    // With the exclusion unknown, the fragments that it would leave out would raise false alarms.
    if (const std::optional<Unknown> why = model.exclude.rule.unknown) {
      problems.note_needed({model.exclude.rule.place, *why});
      return {&plan.source()};
    }
    try {
      Inventory inventory = InventoryReader(model, plan, keeps_stands, problems).read();
      choose_boolean_words(model, inventory);
      return inventory;
    } catch (const FailedRule& failed) {
      if (failed.error) problems.error(failed.rule->place, *failed.error);
      if (failed.why == Unknown::fragment_rows) problems.error(failed.rule->place, unloaded_fragments_error());
      // It is a rule of `model`, which is still being built.
      const_cast<Rule*>(failed.rule)->unknown = failed.why;
    }
  }
}

}  // namespace pql
