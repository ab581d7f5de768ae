#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "pql/table.h"
#include "table/cell_buffer.h"

namespace pql {

/// Rows of one window, and the group of each.
struct GroupedRows {
  std::span<const std::uint32_t> rows;
  std::span<const std::uint32_t> groups;
};

/// One summary column: a running result for each group.
class Aggregate {
 public:
  virtual ~Aggregate() = default;

  /// New groups start empty.
  virtual void resize(std::size_t groups) = 0;
  virtual void add(GroupedRows rows, const Vector& values, const Vector& weights) = 0;
  /// Adds group i of `other`, which is of the same kind, to group `targets[i]`.
  virtual void merge(const Aggregate& other, std::span<const std::uint32_t> targets) = 0;

  /// Of the results as they stand.
  virtual Type type() const = 0;
  virtual void add_result(std::size_t group, Stored::Kind kind, CellBuffer& out) const = 0;
};

/// `input` is the type of the values. Strings that are `stored` as whole numbers are ordered as numbers.
std::unique_ptr<Aggregate> make_aggregate(Query::Summary::Kind kind, Type input, Stored::Kind stored);

}  // namespace pql
