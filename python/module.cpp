// The thin native half of the Python package. pql/_native.pyi describes it.
#include <pybind11/stl.h>

#include "columns.h"

namespace pql::python {
namespace {

/// A type of None is that of a column with no values.
using Fields = std::vector<std::pair<std::string, std::optional<std::string>>>;

struct Compiled {
  Compiled(const std::string& source, const Fields& fields,
           const std::vector<std::tuple<std::string, std::string, py::object>>& constants, std::uint64_t seed,
           bool is_condition)
      : schema(schema_of(fields)),
        expression(compile(source, schema, options_of(constants, seed, is_condition))),
        evaluator(expression) {}

  static Schema schema_of(const Fields& fields) {
    Schema schema;
    for (const auto& [name, type] : fields) schema.push_back({name, type_named(type.value_or("string")), !type});
    return schema;
  }

  static Options options_of(const std::vector<std::tuple<std::string, std::string, py::object>>& constants,
                            std::uint64_t seed, bool is_condition) {
    Options options{.seed = seed};
    for (const auto& [name, type, value] : constants) options.constants[name] = value_of(value, type_named(type));
    if (is_condition) options.result_type = Type::boolean();
    return options;
  }

  /// The GIL is held throughout, which is what lets threads share the evaluator.
  py::object evaluate_row(const py::list& values) {
    std::vector<Value> row(schema.size());
    for (std::size_t i = 0; i < expression.columns().size(); ++i) {
      const std::size_t column = expression.columns()[i];
      row[column] = value_of(values[i], schema[column].type);
    }
    return object_of(evaluator.evaluate(row));
  }

  Schema schema;
  Expression expression;
  Evaluator evaluator;
};

py::list problems_of(const std::string& path, const std::string& fragments) {
  ModelReport report;
  {
    const py::gil_scoped_release no_gil;
    report = check_model(path, {.fragments = fragments});
  }
  py::list problems;
  for (const ModelProblem& problem : report.problems) {
    py::dict fields = fields_of(problem);
    fields["file"] = py::bytes(problem.file);
    fields["line"] = problem.file_line;
    fields["column"] = problem.file_column;
    fields["count"] = problem.count;
    problems.append(fields);
  }
  return problems;
}

void raise_in_python(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    const py::object exception = py::module_::import("pql._errors").attr("error_from")(fields_of(error));
    PyErr_SetObject(py::type::handle_of(exception).ptr(), exception.ptr());
  }
}

}  // namespace
}  // namespace pql::python

PYBIND11_MODULE(_native, module) {
  using namespace pql::python;
  py::register_local_exception_translator(raise_in_python);
  module.attr("version") = pql::version();
  module.def("check_model", problems_of);
  py::class_<Frame>(module, "Frame").def(py::init<std::size_t, std::int64_t, py::list>());
  py::class_<Compiled>(module, "Compiled")
      .def(py::init<const std::string&, const Fields&,
                    const std::vector<std::tuple<std::string, std::string, py::object>>&, std::uint64_t, bool>())
      .def_property_readonly("type", [](const Compiled& self) { return self.expression.type().name(); })
      .def_property_readonly("columns", [](const Compiled& self) { return self.expression.columns(); })
      .def_property_readonly("uses_position", [](const Compiled& self) { return self.expression.uses_position(); })
      .def_property_readonly("warnings",
                             [](const Compiled& self) {
                               std::vector<std::string> texts;
                               for (const pql::Diagnostic& warning : self.expression.warnings())
                                 texts.push_back(warning.message + "; " + warning.hint);
                               return texts;
                             })
      .def("evaluate_row", &Compiled::evaluate_row)
      .def("evaluate_scalars",
           [](const Compiled& self, const Frame& frame, const py::buffer& values, const py::buffer& missing) {
             evaluate_scalars(self.expression, frame, values, missing);
           })
      .def("evaluate_objects",
           [](const Compiled& self, const Frame& frame) { return evaluate_objects(self.expression, frame); })
      .def("find_true_rows", [](const Compiled& self, const Frame& frame, const py::buffer& positions) {
        return find_true_rows(self.expression, frame, positions);
      });
}
