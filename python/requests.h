// Queries and models. pql/_options.py has turned the keywords into values of the library's options. Each call appends
// its warnings to `warnings`, even if it then fails.
#pragma once

#include "compiled.h"

namespace pql::python {

/// For each, the option, the name of a `NAME=VALUE`, and the value: text, None for a flag, or a Frame with its name.
using Values = std::vector<std::tuple<std::string, std::string, py::object>>;

// A source is a Frame, or a list of paths.

/// The rows as Chunks; or, if they were written to a file, their number.
py::object run_query(const py::object& source, const Values& values, const py::object& settings,
                     const py::list& warnings);
std::vector<std::string> column_names_of(const py::object& source, const Values& values);
py::dict describe_source(const py::object& source, const Values& values, const py::list& warnings);
/// The lookup table that the values name.
std::shared_ptr<LookupTable> load_lookup_table(const Values& values, const py::list& warnings);
/// Those that compiling gave, or with a `frame`, those that evaluating it gave.
void report_warnings_of(const Compiled& compiled, const Values& values, const py::list& warnings, const Frame* frame);

/// `command` is check, blocks, strata, curves or build. Gives the problems, and the rows of a listing.
py::tuple run_model_command(const std::string& command, const std::string& path, const py::object& fragments,
                            const Values& values, const py::object& settings, const py::list& warnings);

/// Those that a call can take.
py::list options_for_command(const std::string& command);
/// Takes apart an argument as the command does.
py::list parse_option(const std::string& option, const std::string& argument);

}  // namespace pql::python
