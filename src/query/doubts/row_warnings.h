// Words the warnings about whole rows: those that were mended or skipped, and those that are probably not data.
#pragma once

#include <vector>

#include "query/exec/pipeline.h"

namespace pql {

/// `report` is of the pass that got furthest. The foot of the table counts only if that reached it, or if the query
/// `has_failed`, perhaps because of it.
std::vector<Diagnostic> row_warnings(const Source& source, const PassReport& report, bool has_failed, bool folds);

/// For a summary that has taken in a row with this label of a total.
Diagnostic inner_totals_warning(const Source& source, std::size_t column, std::string_view label);

}  // namespace pql
