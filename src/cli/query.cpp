#include <set>

#include "cli/commands.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

bool has_column(const std::vector<std::string>& names, const std::string& wanted) {
  return std::ranges::any_of(names,
                             [&](const std::string& name) { return text::fold_case(name) == text::fold_case(wanted); });
}

/// Gives a joined file its options, and adds the columns of `--type` that it has to `typed`.
void set_up_join(Query::Join& join, const ReadOptions& main, const Arguments& arguments, Console& console,
                 std::set<std::string>& typed) {
  if (join.path == "-") throw Error(ErrorKind::usage, "--join takes a file, not standard input");
  const OtherFile file(join.path, arguments, console);
  join.path = file.path;
  join.reading = file.reading;
  join.reading.nulls = main.nulls;
  join.reading.forgive_case = true;
  std::vector<std::string> names;
  try {
    names = Table(join.path, join.reading).column_names();
  } catch (Error& error) {
    file.mend_hint(error, "--join \"");
    throw;
  }
  const auto share = [&](const auto& given, auto& own) {
    for (const auto& entry : given) {
      if (!has_column(names, entry.first)) continue;
      own.insert(entry);
      typed.insert(entry.first);
    }
  };
  share(main.types, join.reading.types);
  share(main.dates, join.reading.dates);
}

/// `--type` applies to whichever tables have its column.
void set_up_joins(Query& query, ReadOptions& reading, const Arguments& arguments, Console& console) {
  std::set<std::string> typed;
  for (Query::Join& join : query.joins) set_up_join(join, reading, arguments, console, typed);
  if (typed.empty()) return;
  std::vector<std::string> names;
  if (contains(arguments.files, "-")) {
    // Standard input can be opened only once, so all that is known of it is its keys.
    for (const auto& key : query.joins.front().on) names.push_back(key.first);
  } else {
    ReadOptions untyped = reading;
    untyped.types.clear();
    untyped.dates.clear();
    names = Table::from_files(arguments.files, untyped).column_names();
  }
  for (const std::string& column : typed) {
    if (has_column(names, column)) continue;
    reading.types.erase(column);
    reading.dates.erase(column);
  }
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
  set_up_joins(query, reading, arguments, console);
  Table::from_files(arguments.files, reading).query(query, output, options);
  return 0;
}

}  // namespace pql::cli
