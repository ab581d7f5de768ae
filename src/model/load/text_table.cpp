#include "model/load/text_table.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "functions/regex.h"
#include "model/load/table_file.h"
#include "query/queries.h"
#include "table/formats/csv/record_parser.h"
#include "table/formats/sheet/text_rows.h"

namespace pql {
namespace {

/// Headings with commas and no blanks have no edges to align on.
bool has_edges(std::string_view header) {
  return !is_one_of(',', header) || trimmed(header).find_first_of(" \t") != std::string_view::npos;
}

/// The one character that a `split` matches, if it is as simple as that.
std::optional<char> delimiter_of(std::string_view split) {
  if (split == "\\t") return '\t';
  if (split == "\\|") return '|';
  return split.size() == 1 && is_one_of(split[0], ",;|:\t") ? std::optional(split[0]) : std::nullopt;
}

/// Cuts inline text, and files whose columns are aligned or split by a regular expression.
class CellCutter {
 public:
  CellCutter(const XmlElement& element, std::string_view header, bool aligns)
      : escape_(element.value_or("escape", "")),
        quotes_(element.find("file") != nullptr ? "\"" : "\"'"),
        context_(Options()) {
    const std::string split = element.value_or("split", "");
    if (!split.empty() || !aligns || !has_edges(header)) {
      separator_.emplace(split.empty() ? "," : split == "|" ? "\\|" : split);
      return;
    }
    for (std::size_t i = 0; i < header.size(); ++i) {
      if (!is_blank(header[i]) && (i + 1 == header.size() || is_blank(header[i + 1])))
        edges_.push_back(count_characters(header.substr(0, i + 1)));
    }
  }

  std::vector<std::string> cut(std::string_view line) {
    return separator_ ? cut_at_separators(*separator_, line) : cut_at_edges(line);
  }

 private:
  std::vector<std::string> cut_at_edges(std::string_view line) const {
    std::vector<std::string> cells;
    std::size_t start = 0;
    for (const std::size_t edge : edges_) {
      std::size_t end = std::max(first_characters(line, edge).size(), start);
      // A value that runs past its heading is kept whole.
      while (end > start && end < line.size() && !is_blank(line[end - 1]) && !is_blank(line[end])) ++end;
      if (edge == edges_.back()) end = line.size();
      cells.emplace_back(trimmed(line.substr(start, end - start)));
      start = end;
    }
    return cells;
  }

  /// Moves `at` past a value in quotes, if one starts there.
  std::string take_quoted(std::string_view line, std::size_t& at) const {
    const std::size_t open = line.find_first_not_of(' ', at);
    if (open == std::string_view::npos || !is_one_of(line[open], quotes_)) return {};
    std::string value;
    for (std::size_t i = open + 1; i < line.size(); ++i) {
      const bool escapes =
          i + 1 < line.size() && (line[i] == line[open] ? line[i + 1] == line[open] : line.substr(i, 1) == escape_);
      if (line[i] == line[open] && !escapes) {
        at = i + 1;
        return value;
      }
      value += line[escapes ? ++i : i];
    }
    return {};
  }

  std::vector<std::string> cut_at_separators(const Regex& separator, std::string_view line) {
    // The XML's indentation is no cell; a leading tab may be an empty one in a file, but not when blanks separate too.
    if (const std::optional<Match> lead = separator.find(context_, " "); lead && lead->end() > 0) line = trimmed(line);
    std::vector<std::string> cells;
    for (std::size_t at = 0; at <= line.size();) {
      std::string cell = take_quoted(line, at);
      std::optional<Match> match = separator.find(context_, line, at);
      while (match && escape_.size() == 1 && match->begin() > at && match->end() > match->begin() &&
             line[match->begin() - 1] == escape_[0]) {
        cell.append(line.substr(at, match->begin() - 1 - at)).append(match->group(0));
        match = separator.find(context_, line, at = match->end());
      }
      const bool is_last = !match || match->end() == match->begin();
      cells.push_back(cell.append(trimmed(line.substr(at, is_last ? line.size() : match->begin() - at))));
      at = is_last ? line.size() + 1 : match->end();
    }
    return cells;
  }

  std::string escape_;
  std::string_view quotes_;
  Context context_;
  std::optional<Regex> separator_;
  std::vector<std::size_t> edges_;
};

TextTable cut_lines(const XmlElement& element, std::string_view text, SourceLocation start, bool aligns,
                    Problems& problems) {
  TextTable table;
  std::optional<CellCutter> cutter;
  // Lines are followed in the file itself, for as long as the text stands there as it is.
  for (SourceLocation place = start; !text.empty();) {
    const std::string_view whole = text.substr(0, next_line(text, 0));
    const std::string_view line = whole.substr(0, whole.find_first_of("\r\n"));
    text.remove_prefix(whole.size());
    const bool stands_there = std::string_view(place.file->text).substr(place.offset).starts_with(line);
    const SourceLocation here =
        stands_there ? SourceLocation{place.file, place.offset + std::min(line.find_first_not_of(" \t"), line.size())}
                     : element.place;
    place.offset = std::min(next_line(place.file->text, place.offset), place.file->text.size());
    if (trimmed(line).empty()) continue;
    if (!cutter) {
      table.headings = cutter.emplace(element, line, aligns).cut(line);
      continue;
    }
    std::vector<std::string> cells = cutter->cut(line);
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (cells.size() > table.headings.size()) {
      problems.error(here, Problem("bad-table",
                                   fmt::format("this row has {} values, but the table has {}", cells.size(),
                                               counted(table.headings.size(), "column")),
                                   "put a value that holds the separator in quotes"));
    }
    if (cells.empty()) continue;
    cells.resize(table.headings.size());
    table.rows.push_back(std::move(cells));
    table.row_places.push_back(here);
  }
  return table;
}

TextTable read_file(const XmlElement& element, const std::string& path, bool aligns, ModelFiles& files,
                    Problems& problems) {
  if (!is_text_file(path)) return read_table_file(path, files, {}, element.place_of("file"), nullptr);
  const XmlFile& file = files.read(path);
  const std::string split = element.value_or("split", "");
  const std::string_view text = trimmed(file.text);
  const bool is_delimited =
      split.empty() ? !aligns || !has_edges(text.substr(0, next_line(text, 0))) : delimiter_of(split).has_value();
  TextTable table = is_delimited && element.value_or("escape", "").size() != 1
                        ? read_table_file(path, files, delimiter_of(split), element.place_of("file"), &file)
                        : cut_lines(element, file.text, {&file, 0}, aligns, problems);
  table.is_inline = false;
  table.is_text_file = true;
  return table;
}

void replace_missing(TextTable& table, const XmlElement& element) {
  const std::string missing = element.value_or("missing", "");
  const std::string replacement = element.value_or("replacemissing", "");
  if (missing == replacement) return;
  for (std::vector<std::string>& row : table.rows) {
    if (contains(row, missing)) table.typed.reset();
    std::ranges::replace(row, missing, replacement);
  }
}

}  // namespace

LookupTable TextTable::as_strings() const {
  LookupTable table;
  for (const std::string& heading : headings) table.schema.push_back({heading});
  for (const std::vector<std::string>& row : rows) table.rows.emplace_back(row.begin(), row.end());
  return table;
}

std::set<std::size_t> TextTable::yes_no_columns() const {
  std::set<std::size_t> columns;
  for (std::size_t i = 0; i < headings.size() && is_text_file; ++i) {
    const auto is_flag = [&](const std::vector<std::string>& row) { return is_yes_or_no(row[i]); };
    const auto is_other = [&](const std::vector<std::string>& row) { return !row[i].empty() && !is_flag(row); };
    if (typed && typed->schema[i].type != Type::string()) continue;
    if (std::ranges::any_of(rows, is_flag) && std::ranges::none_of(rows, is_other)) columns.insert(i);
  }
  return columns;
}

LookupTable TextTable::as_typed() const {
  if (typed) return *typed;
  auto source = std::make_unique<TextRows>(Tuning{.held_bytes = SIZE_MAX});
  source->name = "the table";
  for (std::size_t i = 0; i < headings.size(); ++i) source->add_column({headings[i]}, i);
  std::vector<TextCell> cells(headings.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = {i, rows[row][i]};
    source->add_row(static_cast<std::int64_t>(row) + 2, cells);
  }
  source->end_block();
  OpenTable table(std::move(source), {.threads = 1});
  return load_table(table);
}

std::optional<TextTable> read_text_table(const XmlElement& element, bool aligns, ModelFiles& files,
                                         Problems& problems) try {
  std::optional<TextTable> table;
  if (const std::string* name = element.find("file")) {
    const std::optional<std::string> path = files.resolve(*name, element.place_of("file"));
    if (!path) return {};
    table = read_file(element, *path, aligns, files, problems);
  } else {
    table = cut_lines(element, element.text, element.text_place.file != nullptr ? element.text_place : element.place,
                      aligns, problems);
  }
  if (table->headings.empty())
    throw Problem("bad-table", fmt::format("this <{}> is empty: it needs a line of headings", element.name));
  replace_missing(*table, element);
  if (!table->is_inline && !aligns && !table->typed) table->typed = table->as_typed();
  return table;
} catch (const Error& error) {
  problems.error(element.place_of(error.kind == ErrorKind::evaluation ? "split" : "file"), error);
  return {};
}

}  // namespace pql
