#pragma once

#include <string>
#include <vector>

#include "query/summary/groups.h"
#include "table/source.h"

namespace pql {

/// Finished groups as a table, so that they are selected, limited and written like any other rows.
class SummarySource final : public Source {
 public:
  /// `summary_columns` are the keys and then the aggregates. For each key, `has_label` says whether its groups keep the
  /// text that it had in their first rows.
  SummarySource(Groups groups, std::vector<SourceColumn> summary_columns, std::vector<bool> has_label);

  std::size_t block_count() const override { return (order_.size() + block_rows - 1) / block_rows; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

 private:
  class Reader;
  static constexpr std::size_t block_rows = 4096;

  void add_cell(std::size_t group, std::size_t column, CellBuffer& cells) const;
  void add_label(std::size_t group, std::size_t column, CellBuffer& cells) const;

  Groups groups_;
  std::vector<bool> has_label_;
  std::vector<std::uint32_t> order_;
};

}  // namespace pql
