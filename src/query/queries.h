// What can be asked of a table.
#pragma once

#include "query/open_table.h"

namespace pql {

/// Gives the number of rows in the result, as do its two forms below.
std::uint64_t run_query(OpenTable& table, const Query& query, const Output& output, const Options& options);
/// A query without a summary.
std::uint64_t write_rows(OpenTable& table, const Query& query, const Output& output, const Options& options);
std::uint64_t write_summary(OpenTable& table, const Query& query, const Output& output, const Options& options);

Description describe_table(OpenTable& table);
LookupTable load_table(OpenTable& table);
Explanation explain_on_table(OpenTable& table, std::string_view source, const std::vector<std::string>& where,
                             const Options& options);

}  // namespace pql
