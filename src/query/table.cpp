#include "pql/table.h"

#include "query/queries.h"
#include "table/writer.h"

namespace pql {

Table::Table(const std::string& path, const ReadOptions& options)
    : table_(std::make_unique<OpenTable>(path, options)) {}
Table::Table(Table&&) noexcept = default;
Table& Table::operator=(Table&&) noexcept = default;
Table::~Table() = default;

std::vector<std::string> Table::column_names() const {
  const Source& source = table_->source();
  std::vector<std::string> names;
  for (std::size_t i = 0; i < source.area_column.value_or(source.columns.size()); ++i)
    names.push_back(source.columns[i].name);
  return names;
}

Description Table::describe() { return describe_table(*table_); }

std::uint64_t Table::query(const Query& query, const Output& output, const Options& options) {
  return run_query(*table_, query, output, options);
}

Explanation Table::explain(std::string_view source, const std::vector<std::string>& where, const Options& options) {
  return explain_on_table(*table_, source, where, options);
}

LookupTable Table::load() { return load_table(*table_); }

std::uint64_t run_query(OpenTable& table, const Query& query, const Output& output, const Options& options) {
  const auto is_mean = [](const Query::Summary& summary) { return summary.kind == Query::Summary::Kind::mean; };
  if (query.weight && std::ranges::none_of(query.summaries, is_mean)) {
    throw Error(ErrorKind::usage, "--weight weights a --mean, and there is none",
                "for a weighted sum, write --sum \"AREA * VOL\"");
  }
  if (query.row_template && !output.format.empty())
    throw Error(ErrorKind::usage, "--template is a format of its own, and cannot go with --format");
  if (!query.row_template) output_format(output);  // refuses a bad one before any work is done
  const bool is_summary = !query.by.empty() || !query.summaries.empty();
  return is_summary ? write_summary(table, query, output, options) : write_rows(table, query, output, options);
}

}  // namespace pql
