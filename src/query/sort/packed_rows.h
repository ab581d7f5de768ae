// What a writer will ask of a row, as bytes that can wait in a sort.
//
// A format whose rows do not depend on each other gets each row encoded at once. For any other, the cells, values and
// geometry are packed, and are shown to the writer as a batch again once they are in order.
#pragma once

#include "query/sort/records.h"
#include "query/stages/outlet.h"

namespace pql {

class RowPacker {
 public:
  explicit RowPacker(const Outlet& outlet) : outlet_(outlet) {}

  /// Packs the selected rows, in place of any before.
  void pack(Frame& frame);
  /// Of the rows that were selected, from 0.
  std::string_view row(std::size_t i) const {
    return bytes_.view().substr(0, ends_[i]).substr(i == 0 ? 0 : ends_[i - 1]);
  }

 private:
  const Outlet& outlet_;
  Bytes bytes_;
  Buffer<std::size_t> ends_;
};

/// Appends one chunk of the outlet's writer to `out`. The rows must lie in one buffer, within 4 GiB.
void encode_packed_rows(const Outlet& outlet, std::span<const std::string_view> rows, Arena& arena, Bytes& out);

}  // namespace pql
