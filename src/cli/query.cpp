#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

/// Gives a joined file its options, and adds the names of its columns to `names`.
OtherFile set_up_join(Query::Join& join, const ReadOptions& main, const Arguments& arguments, Console& console,
                      std::vector<std::string>& names) {
  if (join.path == "-") throw Error(ErrorKind::usage, "--join takes a file, not standard input");
  OtherFile file(join.path, true, arguments, console);
  join.path = file.path;
  join.reading = file.reading;
  join.reading.nulls = main.nulls;
  join.reading.forgive_case = true;
  try {
    std::ranges::move(Table(join.path, join.reading).column_names(), std::back_inserter(names));
  } catch (Error& error) {
    file.mend_hint(error, "--join \"");
    throw;
  }
  join.reading.types = main.types;
  join.reading.dates = main.dates;
  join.reading.ignores_unknown_columns = true;
  return file;
}

/// With a join, `--type` applies to whichever tables have its column.
void require_typed_columns(const ReadOptions& reading, const std::vector<std::string>& names) {
  const auto require = [&](const std::string& wanted) {
    const auto is_alike = [&](const std::string& name) {
      return text::fold_case(trimmed(name)) == text::fold_case(trimmed(wanted));
    };
    if (std::ranges::any_of(names, is_alike)) return;
    throw Error(ErrorKind::name, fmt::format("--type names the column {}, which no table has", text::quoted(wanted)),
                "name it as its own file does");
  };
  for (const auto& entry : reading.types) require(entry.first);
  for (const auto& entry : reading.dates) require(entry.first);
}

}  // namespace

int query_command(const Arguments& arguments, Console& console) {
  Query query = query_of(arguments);
  const Options options = options_of(arguments, console);
  Output output = arguments.output;
  if (output.path == "-") output.path.clear();
  if (output.path.empty()) {
    output.write = [&](std::string_view bytes) { console.print(bytes); };
    output.width = console.width();
    if (output.format.empty() && !query.row_template && console.is_terminal()) output.format = "table";
  }
  ReadOptions reading = read_options_of(arguments, console);
  reading.ignores_unknown_columns = !query.joins.empty();
  std::vector<std::string> names;
  std::vector<OtherFile> joined;
  joined.reserve(query.joins.size());
  for (Query::Join& join : query.joins) joined.push_back(set_up_join(join, reading, arguments, console, names));
  Table table = Table::from_files(arguments.files, reading);
  std::ranges::move(table.column_names(), std::back_inserter(names));
  if (!joined.empty()) require_typed_columns(reading, names);
  try {
    table.query(query, output, options);
  } catch (Error& error) {
    const auto is_named = [&](const OtherFile& file) {
      return (" " + error.message + " " + error.context).find(" " + file.path) != std::string::npos;
    };
    if (const auto file = std::ranges::find_if(joined, is_named); file != joined.end())
      file->mend_hint(error, "--join \"");
    throw;
  }
  return 0;
}

}  // namespace pql::cli
