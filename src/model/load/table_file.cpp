#include "model/load/table_file.h"

#include <numeric>

#include "core/value_text.h"
#include "query/queries.h"
#include "query/stages/stages.h"
#include "table/formats/csv/record_parser.h"
#include "table/io/paths.h"

namespace pql {
namespace {

/// The start of each line in turn.
class LineFinder {
 public:
  explicit LineFinder(const XmlFile* file) : place_{file, 0} {}

  SourceLocation place_of(std::int64_t line) {
    const std::string& text = place_.file->text;
    for (; line_ < line; ++line_) place_.offset = std::min(next_line(text, place_.offset), text.size());
    return place_;
  }

 private:
  SourceLocation place_;
  std::int64_t line_ = 1;
};

void read_cells(OpenTable& file, SourceLocation names, const XmlFile* lines, TextTable& table) {
  const StageMaker collect = [&](Plan& plan) {
    table.rows.clear();
    table.row_places.clear();
    std::vector<std::size_t> columns(table.headings.size());
    std::iota(columns.begin(), columns.end(), 0);
    return collect_stage(plan, columns, [&, finder = LineFinder(lines)](const CollectedRow& row) mutable {
      std::vector<std::string>& cells = table.rows.emplace_back();
      for (const Datum value : row.values) cells.push_back(text_of(value));
      table.row_places.push_back(lines != nullptr ? finder.place_of(row.location) : names);
    });
  };
  make_and_run(file, {&collect, 1}, {});
}

}  // namespace

bool is_text_file(const std::string& path) {
  const std::string extension = extension_of(path);
  const InputFormat* const format = input_format_with_extension(extension);
  return format != nullptr ? format->is_text : !contains(split_at("zip gz xls xlsb mdb accdb", ' '), extension);
}

TextTable read_table_file(const std::string& path, const ModelFiles& files, std::optional<char> delimiter,
                          SourceLocation names, const XmlFile* lines) try {
  // The readers' doubts are dropped: numbers as headings and short rows are usual in a table of curves.
  ReadOptions options{.delimiter = delimiter, .threads = 1, .trim = true};
  const auto open = [&, given = files.given(path)] {
    return given ? OpenTable(path, *given, options, {}) : OpenTable(path, options);
  };
  OpenTable file = open();
  TextTable table{.is_inline = false, .typed = load_table(file)};
  // A cell's own text names a curve, so the file is read again with every column as text.
  for (const Field& field : table.typed->schema) {
    table.headings.push_back(field.name);
    options.types.emplace(field.name, Type::string());
  }
  OpenTable as_text = open();
  read_cells(as_text, names, lines, table);
  return table;
} catch (Error& error) {
  // No option reaches a model's own tables.
  if (const Wording hint = hint_of(error); !hint.mentions.empty())
    set_hint(error,
             say("mend the file, or write a copy with {}, for which: {}", command("query"), without_fixes(hint)));
  throw;
}

}  // namespace pql
