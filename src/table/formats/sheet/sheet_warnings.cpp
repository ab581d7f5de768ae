#include "table/formats/sheet/sheet_warnings.h"

#include <fmt/format.h>

#include "core/text.h"

namespace pql {
namespace {

std::string and_more(const MergesFound& merges) {
  return merges.count > 1 ? fmt::format(", like {} after it", counted(merges.count - 1, "range")) : "";
}

Problem merge_problem(std::string_view code, const Source& source, const MergesFound& merges, std::string_view what,
                      Wording hint = {}) {
  return Problem(
             code,
             fmt::format("the merged range {} of {} {}{}", merges.first.text(), source.name, what, and_more(merges)),
             std::move(hint))
      .at(source.locate(merges.first.top))
      .with("range", merges.first.text())
      .with("ranges", merges.count);
}

}  // namespace

Diagnostic merged_text_note(const Source& source, const MergesFound& merges) {
  return merge_problem("merged-cells", source, merges, "gives its value to each of its rows");
}

Diagnostic merged_header_note(const Source& source, RowLocation top, RowLocation bottom) {
  return Problem("merged-cells",
                 fmt::format("rows {} to {} of {} are joined by merged cells, and are read as one header", top, bottom,
                             source.name))
      .at(source.locate(top));
}

Diagnostic merged_number_warning(const Source& source, const std::string& column, const MergesFound& merges) {
  return merge_problem("merged-number", source, merges, "holds a number, which counts once, in its first cell",
                       fmt::format("{} is missing in the others; that is right for a sum, but if the number belongs "
                                   "to each, unmerge the cells and fill them",
                                   column))
      .with("column", column);
}

Diagnostic merged_row_warning(const Source& source, const MergesFound& merges) {
  return merge_problem("merged-row", source, merges, "is read as a row of data, but looks like a heading or a note",
                       "take such rows out, or move what they say into a column");
}

void warn_of_uncalculated(Source& source, const Sheet& sheet, const std::string& sheet_name, const CellRange& region) {
  for (const bool is_zero : {false, true}) {
    const Sheet::Uncalculated* first = nullptr;
    std::uint64_t count = 0;
    for (const auto& [key, found] : sheet.uncalculated) {
      if (found.is_zero != is_zero || !region.holds(std::max(found.first_row, region.top), found.column)) continue;
      if (first == nullptr || found.first_row < first->first_row) first = &found;
      count += found.count;
    }
    if (first == nullptr) continue;
    const std::string cell =
        fmt::format("cell {} of the sheet {}", cell_name(first->first_row, first->column), sheet_name);
    source.notes.push_back(
        Problem("uncalculated-formula",
                fmt::format(
                    "{} has {} {}, first in {}", source.name, counted(count, "formula"),
                    is_zero ? "never calculated, but saved and read as 0" : "saved without a value and read as empty",
                    cell),
                is_zero ? "open the workbook in Excel and save it; in LibreOffice, choose Recalculate Hard first"
                        : "open the workbook in Excel or LibreOffice and save it, so that the values are stored")
            .with("cells", count)
            .with("cell", cell));
  }
}

std::vector<CellRange> table_ranges(std::span<const TablePlace> found, std::span<const DeclaredTable> declared) {
  constexpr std::size_t most = 1000;
  std::vector<CellRange> ranges;
  const auto add = [&](const CellRange& range) {
    if (ranges.size() < most && std::ranges::none_of(ranges, std::bind_front(&CellRange::overlaps, range)))
      ranges.push_back(range);
  };
  std::vector<CellRange> read;
  for (const TablePlace& place : found.first(std::min(found.size(), most)))
    read.push_back({place.top, place.bottom, place.left, place.right});
  for (const DeclaredTable& table : declared) {
    if (std::ranges::any_of(read, std::bind_front(&CellRange::overlaps, table.range))) add(table.data());
  }
  std::ranges::for_each(read, add);
  std::ranges::sort(ranges, {}, [](const CellRange& range) { return std::pair(range.top, range.left); });
  return ranges;
}

Diagnostic several_ranges_warning(const Source& source, std::span<const CellRange> ranges,
                                  std::span<const DeclaredTable> declared, bool are_fixes) {
  std::vector<Wording> choices;
  choices.reserve(ranges.size());
  for (const CellRange& range : ranges) choices.push_back(option("range", range.text()));
  Problem warning = several_tables_warning(source, "cell " + cell_name(ranges[1].top, ranges[1].left), ranges[1].top,
                                           choices, are_fixes);
  if (!declared.empty())
    set_hint(warning, hint_of(warning) + say("; or name it, as with {}", option("layer", declared[0].name)));
  return warning;
}

void mark_inner_totals(Source& source, const Sheet& sheet, const std::set<std::int64_t>& totals, const CellRange& body,
                       std::span<const std::size_t> positions) {
  const auto for_each_text = [&](bool is_in_totals, auto visit) {
    sheet.for_each_row([&](const SheetRow& row) {
      for (const PlacedCell& cell :
           totals.contains(row.number) == is_in_totals ? std::span(row.cells) : std::span<const PlacedCell>()) {
        if (cell.form == SheetCell::Form::text && body.holds(row.number, cell.column)) visit(row.number, cell);
      }
    });
  };
  std::map<std::size_t, std::set<std::string>> labels;
  for_each_text(true, [&](std::int64_t /*row*/, const PlacedCell& cell) { labels[cell.column].insert(cell.text); });
  for_each_text(false, [&](std::int64_t /*row*/, const PlacedCell& cell) { labels[cell.column].erase(cell.text); });
  std::set<std::int64_t> unlabelled = totals;
  std::map<std::size_t, std::set<std::string>> chosen;
  for_each_text(true, [&](std::int64_t row, const PlacedCell& cell) {
    if (labels[cell.column].contains(cell.text) && unlabelled.erase(row) > 0) chosen[cell.column].insert(cell.text);
  });
  OddRows& odd = source.odd_rows;
  odd.has_all_inner_labels = unlabelled.empty();
  for (const auto& [position, texts] : chosen) {
    const auto column = static_cast<std::size_t>(std::ranges::lower_bound(positions, position) - positions.begin());
    odd.has_all_inner_labels &= odd.inner_labels[column].add_all({texts.begin(), texts.end()});
  }
  if (unlabelled.empty()) return;
  const std::string others =
      unlabelled.size() > 1 ? fmt::format(", like {} after it", counted(unlabelled.size() - 1, "row")) : "";
  source.notes.push_back(Problem("subtotal-rows",
                                 fmt::format("{} is read as data, but its formula sums up other rows{}",
                                             source.describe_row(*unlabelled.begin()), others),
                                 say("leave such rows out with {}, or take them out of the sheet", option("where")))
                             .at(source.locate(*unlabelled.begin())));
}

}  // namespace pql
