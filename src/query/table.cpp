#include "pql/table.h"

#include "query/queries.h"
#include "table/formats/arrow/arrow_source.h"

namespace pql {

Table::Table(const std::string& path, const ReadOptions& options)
    : table_(std::make_unique<OpenTable>(path, options)) {}
Table::Table(std::unique_ptr<OpenTable> table) : table_(std::move(table)) {}
Table::Table(Table&&) noexcept = default;
Table& Table::operator=(Table&&) noexcept = default;
Table::~Table() = default;

Table table_of(std::unique_ptr<OpenTable> table) { return Table(std::move(table)); }
std::unique_ptr<OpenTable> open_table_of(Table table) { return std::move(table.table_); }

Table Table::from_files(const std::vector<std::string>& paths, const ReadOptions& options) {
  return Table(std::make_unique<OpenTable>(paths, options));
}

Table Table::from_arrow(ArrowArrayStream& stream, const ReadOptions& options) {
  return Table(std::make_unique<OpenTable>(open_arrow_stream(stream, {}), options));
}

std::vector<std::string> Table::column_names() const { return table_->source().attribute_names(); }

Description Table::describe() { return describe_table(*table_); }

std::uint64_t Table::query(const Query& query, const Output& output, const Options& options) {
  return run_query(*table_, steps_of(query), output, options);
}

std::uint64_t Table::to_arrow(const Query& query, const ArrowOutput& output, const Options& options) {
  return export_query(*table_, steps_of(query), output, options);
}

LookupTable Table::collect(const Query& query, const Options& options) {
  return load_query(*table_, steps_of(query), options);
}

Explanation Table::explain(std::string_view source, const std::vector<std::string>& where, const Options& options) {
  return explain_on_table(*table_, source, where, options);
}

LookupTable Table::load() { return load_table(*table_); }

}  // namespace pql
