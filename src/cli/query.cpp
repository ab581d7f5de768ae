#include "cli/commands.h"

namespace pql::cli {

void direct_output(Job& job, const Arguments& arguments, Console& console) {
  Output& output = job.settings().output;
  if (output.path == "-") output.path.clear();
  if (output.path.empty()) {
    output.write = [&](std::string_view bytes) { console.print(bytes); };
    output.width = console.width();
    if (output.format.empty() && !arguments.has("template") && console.is_terminal()) output.format = "table";
  }
}

int query_command(const Arguments& arguments, Console& console) {
  Job job = job_of(arguments, console);
  direct_output(job, arguments, console);
  Table table = Table::from_files(arguments.operands, job.settings().reading);
  job.query(table);
  return 0;
}

}  // namespace pql::cli
