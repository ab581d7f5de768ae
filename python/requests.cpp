#include "requests.h"

namespace pql::python {

py::object run_query(const py::object& source, const Values& values, const py::object& settings,
                     const py::list& warnings) {
  Request request("query", values, warnings);
  request.job.settings().expressions = options_of(settings, true);
  const std::function<Table()> open = request.opener(source);
  std::optional<std::uint64_t> written;
  Chunks rows;
  request.run([&] {
    Table table = open();
    if (!request.job.settings().output.path.empty()) {
      written = request.job.query(table);
      return;
    }
    Owned<ArrowArrayStream> stream;
    request.job.to_arrow(table, {.stream = &stream, .memory = SIZE_MAX});
    rows = Chunks::read(stream);
  });
  return written ? py::int_(*written) : py::cast(std::move(rows));
}

std::vector<std::string> column_names_of(const py::object& source, const Values& values) {
  Request request("query", values, py::list());
  std::vector<std::string> names;
  request.run([&, open = request.opener(source)] { names = open().column_names(); });
  return names;
}

py::dict describe_source(const py::object& source, const Values& values, const py::list& warnings) {
  Request request("describe", values, warnings);
  Description found;
  request.run([&, open = request.opener(source)] { found = open().describe(); });
  py::list columns;
  for (const Description::ColumnSummary& column : found.columns) {
    columns.append(py::make_tuple(column.field.name, column.field.type.name(), column.missing, object_of(column.least),
                                  object_of(column.greatest), column.distinct, column.commonest));
  }
  return py::dict(py::arg("rows") = found.rows, py::arg("properties") = found.properties, py::arg("columns") = columns,
                  py::arg("text") = found.render());
}

std::shared_ptr<LookupTable> load_lookup_table(const Values& values, const py::list& warnings) {
  Request request("query", values, warnings);
  request.run([&] { request.job.load_definitions(); });
  // pybind11 cannot hold what is const, and nothing changes it.
  return std::const_pointer_cast<LookupTable>(request.job.settings().expressions.tables.begin()->second);
}

void report_warnings_of(const Compiled& compiled, const Values& values, const py::list& warnings, const Frame* frame) {
  Request request("eval", values, warnings);
  request.run([&] {
    for (const Diagnostic& warning : frame != nullptr ? frame->warnings : compiled.expression().warnings())
      report_warning(warning, request.job.settings().reading);
  });
}

py::list options_for_command(const std::string& command) {
  // In the order of the enumerations.
  constexpr const char* kinds[] = {
      "flag",  "text", "whole_number", "number",           "path",        "table", "expression",
      "names", "keys", "named_text",   "named_expression", "column_text", "record"};
  constexpr const char* reaches[] = {"none", "main_file", "main_table", "joined_tables", "lookup_tables"};
  py::list options;
  for (const OptionInfo& info : option_table()) {
    if (info.is_for_host || !info.is_for(command)) continue;
    options.append(py::make_tuple(info.name, kinds[static_cast<int>(info.kind)],
                                  info.repeat == OptionInfo::Repeat::each_counts, reaches[static_cast<int>(info.reach)],
                                  info.group, info.is_step));
  }
  return options;
}

py::list parse_option(const std::string& option, const std::string& argument) {
  py::list values;
  for (const OptionValue& given : std::ranges::find(option_table(), option, &OptionInfo::name)->parse(argument))
    values.append(py::make_tuple(given.option, given.name, given.value));
  return values;
}

}  // namespace pql::python
