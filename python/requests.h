// Queries, and the table of options.
#pragma once

#include "request.h"

namespace pql::python {

/// The rows as Chunks; or, if they were written to a file, their number.
py::object run_query(const py::object& source, const Values& values, const py::object& settings,
                     const py::list& warnings);
std::vector<std::string> column_names_of(const py::object& source, const Values& values);
py::dict describe_source(const py::object& source, const Values& values, const py::list& warnings);
/// The lookup table that the values name.
std::shared_ptr<LookupTable> load_lookup_table(const Values& values, const py::list& warnings);
/// Those that compiling gave, or with a `frame`, those that evaluating it gave.
void report_warnings_of(const Compiled& compiled, const Values& values, const py::list& warnings, const Frame* frame);

/// Those that a call can take.
py::list options_for_command(const std::string& command);
/// Takes apart an argument as the command does.
py::list parse_option(const std::string& option, const std::string& argument);

}  // namespace pql::python
