// Queries and models. pql/_options.py has already checked the keywords, and put them into dicts that are laid out as
// the library's structures are. Each call appends its warnings to `warnings`, even if it then fails.
#pragma once

#include "frame.h"

namespace pql::python {

// A source is a Frame, or a list of paths.

/// The rows as Chunks; or, with an `output`, their number.
py::object run_query(const py::object& source, const py::dict& reading, const py::dict& query, const py::object& output,
                     const py::object& settings, const py::list& warnings);
std::vector<std::string> column_names_of(const py::object& source, const py::dict& reading);
py::dict describe_source(const py::object& source, const py::dict& reading, const py::list& warnings);
std::shared_ptr<LookupTable> load_source(const py::object& source, const py::dict& reading, const py::list& warnings);

/// `command` is check, blocks, strata, curves or build. Gives the problems, and the rows of a listing.
py::tuple run_model_command(const std::string& command, const std::string& path, const py::object& fragments,
                            const py::dict& reading, const py::object& settings,
                            const std::vector<std::string>& allowed_folders, const std::string& folder,
                            const py::list& warnings);

}  // namespace pql::python
