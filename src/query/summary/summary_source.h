#pragma once

#include "query/summary/sorted_groups.h"

namespace pql {

/// Finished groups as a table, so that they are filtered, sorted and written like any other rows.
class SummarySource final : public Source {
 public:
  /// `rows` were summarised. Spellings that differ between the parts of a group are added to `merged`.
  SummarySource(std::shared_ptr<const SortedGroups> groups, std::uint64_t rows, std::span<MergedSpellings> merged);

  std::size_t block_count() const override { return groups_->sorter().range_count(); }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

 private:
  class Reader;

  /// Whether the columns, or their values, depend on all the groups.
  bool needs_survey(std::uint64_t rows) const;
  void survey(std::span<MergedSpellings> merged);
  void look_at(const MergedGroups& range);
  void add_crossing(const MergedGroups& range, std::size_t group);
  void spread_across();

  std::shared_ptr<const SortedGroups> groups_;
  const SummaryPlan& plan_;
  /// For each measure that is a share.
  std::vector<NumberSum> totals_;
  /// The headings of a cross table, by their sort keys, and those keys in order.
  std::map<std::string, std::string, std::less<>> headings_;
  std::vector<std::string_view> column_orders_;
};

}  // namespace pql
