#pragma once

#include <string>
#include <vector>

#include "query/groups.h"
#include "table/source.h"

namespace pql {

struct KeyField {
  Field field;
  /// Shown as its first row had it, rather than by value.
  bool has_label = false;
};

/// Finished groups as a table, so that they are selected, limited and written like any other rows.
class SummarySource final : public Source {
 public:
  SummarySource(Groups groups, std::vector<KeyField> keys, const std::vector<std::string>& headings);

  std::size_t block_count() const override { return (order_.size() + block_rows - 1) / block_rows; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;
  std::vector<Type> types() const;

 private:
  class Reader;
  static constexpr std::size_t block_rows = 4096;

  bool write_cell(std::size_t group, std::size_t column, Bytes& out) const;

  Groups groups_;
  std::vector<KeyField> keys_;
  std::vector<std::uint32_t> order_;
};

}  // namespace pql
