#include <fmt/format.h>

#include "compile/unknown_types.h"
#include "core/text.h"
#include "core/value_text.h"
#include "model/curve_table.h"
#include "model/loader.h"
#include "table/paths.h"

namespace pql {

// Older files put `input` first, so the definitions are read in their order, and then all that uses them.
void Loader::load(const XmlElement& root) {
  read_settings(root);
  std::vector<std::pair<const XmlElement*, RuleCompiler::Environment>> later;
  repeats_.for_each_child(root, [&](const XmlElement& element) {
    if (element.name == "define") return read_define(element);
    if (element.name == "table") return read_table(element);
    if (element.name == "curvetable") return read_curve_table(element);
    if (element.name == "curve") return static_cast<void>(read_curve(element));
    later.emplace_back(&element, compiler_.options.environment);
  });
  const auto input = std::ranges::find(root.children, "input", &XmlElement::name);
  if (input == root.children.end()) read_input(root);
  for (auto& [element, environment] : later) {
    if (environment != compiler_.options.environment) compiler_.refresh();
    compiler_.options.environment = std::move(environment);
    if (element->name == "input") read_input(*element);
    if (element->name == "exec") compiler_.expression(*element, "environment");
    if (element->name == "select") read_select(*element);
    if (element->name == "attribute" || element->name == "attributes") read_attribute(*element);
  }
  model_.may_have_more_ids |= files_.is_incomplete();
}

void Loader::read_settings(const XmlElement& root) {
  model_.place = root.place;
  const std::string match = root.value_or("match", "multi");
  model_.takes_first_match = same_word(match, "solo");
  if (!model_.takes_first_match && !same_word(match, "multi")) {
    problems_.error(root.place_of("match"), ErrorKind::name,
                    "match must be solo or multi, but is " + brief_literal(match));
  }
  model_.most_rotations = number_in(root, "maxrotation", model_.most_rotations, problems_);
  model_.most_successions = number_in(root, "maxsuccession", model_.most_successions, problems_);
  for (const std::string_view attribute : {"horizon", "year", "maxage", "fuzzage", "fuzzpct"})
    number_in(root, attribute, 0, problems_);
}

void Loader::read_define(const XmlElement& element) {
  const std::optional<std::string> name = compiler_.constant_name(element, "field");
  ModelField field{.name = name.value_or(""), .is_constant = element.find("constant") != nullptr};
  if (field.is_constant && element.find("column") != nullptr) {
    problems_.error(element.place, ErrorKind::syntax, "a define has a column or a constant, but not both");
  }
  const bool is_known = compiler_.options.constants.contains(field.name) || compiler_.scope().find(field.name);
  if (name && is_known)
    return problems_.warn(element.place_of("field"),
                          fmt::format("{} is defined again; the first definition is used", *name));
  std::optional<Value> constant;
  Rule source;
  if (field.is_constant) {
    source = compiler_.expression(element, "constant");
    constant = source.is_given() ? compiler_.value(source) : Value("");
  } else {
    const InputRule input = compiler_.on_fragments(element, "column", "", {}, field.name);
    source = field.column = input.rule;
    field.plan_column = input.plan_column;
  }
  if (source.is_given()) {
    field.has_value = !source.is_unusable && !field.is_constant;
    field.types = source.program ? possible_types(*source.program->root) : common_types();
  }
  if (source.program && source.program->root->kind == Node::Kind::column && !field.is_constant) {
    const ScopeColumn& column = source.program->scope->columns()[source.program->root->index];
    field.is_undecided = column.is_undecided;
    field.note = column.note;
  }
  if (!name) {
    compiler_.may_have_more_fields = true;
  } else if (constant) {
    compiler_.options.constants.emplace(*name, *constant);
  } else {
    model_.fields.push_back(std::move(field));
  }
  compiler_.refresh();
}

void Loader::read_table(const XmlElement& element) {
  const std::optional<std::string> id = compiler_.constant_name(element, "id");
  const std::optional<TextTable> text = read_text_table(element, false, files_, problems_);
  std::shared_ptr<LookupTable> table;
  try {
    const std::string file = element.value_or("file", "");
    const std::optional<std::string> dbase =
        text && extension_of(file) == "dbf" ? files_.resolve(file, element.place) : std::nullopt;
    if (text)
      table = std::make_shared<LookupTable>(dbase             ? Table(*dbase).load()
                                            : text->is_inline ? text->as_strings()
                                                              : text->as_typed());
  } catch (const Error& error) {
    problems_.error(element.place, error);
  }
  const LookupTable* whole = table.get();
  if (const auto rows = whole != nullptr ? selected_rows(element, {&whole, 1}, compiler_) : std::nullopt) {
    std::vector<std::vector<Value>> kept;
    for (const std::size_t row : *rows) kept.push_back(std::move(table->rows[row]));
    table->rows = std::move(kept);
  } else {
    table.reset();
  }
  // A null table is one that exists but cannot be read.
  if (id) compiler_.options.tables[*id] = std::move(table);
  compiler_.refresh();
}

void Loader::read_curve_table(const XmlElement& element) {
  std::vector<const XmlElement*> columns;
  repeats_.for_each_child(element, [&](const XmlElement& column) { columns.push_back(&column); });
  const std::optional<TextTable> table = read_text_table(element, true, files_, problems_);
  std::optional<std::vector<NamedCurve>> curves =
      table ? curves_of_table(element, columns, *table, compiler_, problems_) : std::nullopt;
  model_.may_have_more_ids |= !curves;
  for (NamedCurve& curve : std::move(curves).value_or(std::vector<NamedCurve>()))
    add_curve(curve.id, {std::move(curve.points)}, element.place);
}

CurveRule Loader::read_curve(const XmlElement& element) {
  CurveRule curve{.reference = read_reference(element, "idref", ModelReference::Kind::curve_id),
                  .factor = compiler_.expression(element, "factor", {Type::number()})};
  repeats_.for_each_child(element, [&](const XmlElement& point) {
    const double after = curve.points.empty() ? 0 : curve.points.back().x + 1;
    curve.points.push_back({number_in(point, "x", after, problems_), number_in(point, "y", 0, problems_)});
    try {
      check_curve(Curve(curve.points).last(std::min<std::size_t>(curve.points.size(), 2)));
    } catch (const Error& error) {
      problems_.error(point.place_of("x"), error);
      curve.points.pop_back();
    }
  });
  if (element.find("id") == nullptr) return curve;
  const std::optional<std::string> id = compiler_.constant_name(element, "id");
  model_.may_have_more_ids |= !id;
  if (id) add_curve(*id, curve, element.place_of("id"));
  return curve;
}

void Loader::add_curve(const std::string& id, CurveRule curve, Place place) {
  if (!model_.curves.contains(id)) {
    model_.curves[id] = std::move(curve);
    model_.curve_order.push_back(id);
  } else {
    problems_.warn(place, fmt::format("the curve {} is defined again; the first definition is used", brief_literal(id)),
                   "", "repeated curve");
  }
}

void Loader::read_input(const XmlElement& element) {
  model_.block = compiler_.on_fragments(element, "block", "BLOCK", {Type::string(), Type::integer(), Type::number()});
  model_.area = compiler_.on_fragments(element, "area", "AREA", {Type::number()});
  model_.age = compiler_.on_fragments(element, "age", "AGE", {Type::integer(), Type::number()});
  model_.exclude = compiler_.on_fragments(element, "exclude", "", {Type::boolean()});
}

}  // namespace pql
