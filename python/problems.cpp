#include "problems.h"

#include <pybind11/stl.h>

namespace pql::python {
namespace {

/// A message may quote bytes of a file that are not UTF-8.
py::str lenient_text(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

/// As `os.fsdecode` gives it, so that it still names the file.
py::object path_text(const std::string& path) {
  return py::reinterpret_steal<py::object>(
      PyUnicode_DecodeFSDefaultAndSize(path.data(), static_cast<Py_ssize_t>(path.size())));
}

py::object text_or_none(const std::string& text) { return text.empty() ? py::object(py::none()) : lenient_text(text); }

py::dict location_fields(const Diagnostic::Location& at) {
  const auto known = [](std::size_t number) { return number > 0 ? std::optional(number) : std::nullopt; };
  return py::dict(py::arg("file") = at.file.empty() ? py::none() : path_text(at.file), py::arg("line") = known(at.line),
                  py::arg("column") = known(at.column), py::arg("end_line") = known(at.end_line),
                  py::arg("end_column") = known(at.end_column));
}

py::list option_tuples(const std::vector<OptionValue>& values) {
  py::list tuples;
  for (const auto& [option, value, name] : values)
    tuples.append(py::make_tuple(option, lenient_text(name), value ? py::object(lenient_text(*value)) : py::none()));
  return tuples;
}

py::tuple fix_fields(const Diagnostic::Fix& fix) {
  py::list edits;
  for (const auto& [location, text] : fix.edits)
    edits.append(py::make_tuple(location_fields(location), lenient_text(text)));
  return py::make_tuple(fix.title, option_tuples(fix.options), edits);
}

py::dict detail_fields(const std::map<std::string, Diagnostic::Detail>& details) {
  py::dict fields;
  for (const auto& [name, detail] : details) {
    const auto* const text = std::get_if<std::string>(&detail);
    fields[name.c_str()] = text != nullptr ? lenient_text(*text) : py::cast(detail);
  }
  return fields;
}

}  // namespace

py::dict fields_of(Diagnostic diagnostic) {
  const py::object spelling = py::module_::import("pql._keywords").attr("spelling");
  diagnostic.respell([&](const Diagnostic::Mention& mention) {
    return spelling(mention.command, lenient_text(mention.file), option_tuples(mention.options)).cast<std::string>();
  });
  py::list related;
  for (const auto& [location, message] : diagnostic.related)
    related.append(py::make_tuple(location_fields(location), lenient_text(message)));
  py::list fixes;
  for (const Diagnostic::Fix& fix : diagnostic.fixes) fixes.append(fix_fields(fix));
  py::dict fields;
  fields["code"] = diagnostic.code;
  fields["kind"] = name_of(diagnostic.kind);
  fields["severity"] = name_of(diagnostic.severity);
  fields["message"] = lenient_text(diagnostic.message);
  fields["hint"] = text_or_none(diagnostic.hint);
  fields["location"] = location_fields(diagnostic.location);
  fields["related"] = related;
  fields["details"] = detail_fields(diagnostic.details);
  fields["fixes"] = fixes;
  fields["source"] = text_or_none(diagnostic.source);
  fields["position"] = diagnostic.source.empty() ? std::nullopt : std::optional(diagnostic.column() - 1);
  fields["mentions_options"] =
      std::ranges::count(diagnostic.mentions, Diagnostic::Mention::Part::hint, &Diagnostic::Mention::part) > 0;
  fields["row"] = diagnostic.row;
  // Python may give another hint.
  fields["printed_hint"] = lenient_text(text::printable(std::exchange(diagnostic.hint, {})));
  fields["text_above_hint"] = lenient_text(diagnostic.render().substr(name_of(diagnostic.severity).size() + 2));
  return fields;
}

void keep_given_values(Diagnostic& diagnostic, std::span<const OptionValue> gave) {
  const auto keep = [&](std::vector<OptionValue>& added) {
    std::vector<OptionValue> all;
    for (const OptionValue& given : gave) {
      if (std::ranges::count(added, given.option, &OptionValue::option) > 0) all.push_back(given);
    }
    added.insert(added.begin(), all.begin(), all.end());
  };
  for (Diagnostic::Fix& fix : diagnostic.fixes) keep(fix.options);
  for (Diagnostic::Mention& mention : diagnostic.mentions) {
    if (mention.is_fix) keep(mention.options);
  }
}

py::list problems_of(const ModelReport& report, std::span<const OptionValue> gave) {
  py::list problems;
  for (ModelProblem problem : report.problems) {
    keep_given_values(problem, gave);
    problems.append(py::make_tuple(fields_of(problem), problem.count));
  }
  return problems;
}

}  // namespace pql::python
