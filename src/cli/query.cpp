#include "cli/commands.h"

namespace pql::cli {

int query_command(const Arguments& arguments, Console& console) {
  const Query query = query_of(arguments);
  const Options options = options_of(arguments, console);
  Output output = arguments.output;
  if (output.path == "-") output.path.clear();
  if (output.path.empty()) {
    output.write = [&](std::string_view bytes) { console.print(bytes); };
    output.width = console.width();
    if (output.format.empty() && !query.row_template && console.is_terminal()) output.format = "table";
  }
  Table(arguments.file.value_or("-"), read_options_of(arguments, console)).query(query, output, options);
  return 0;
}

}  // namespace pql::cli
