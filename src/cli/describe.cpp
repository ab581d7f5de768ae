#include "cli/commands.h"

namespace pql::cli {

int describe_command(const Arguments& arguments, Console& console) {
  console.print(Table(arguments.operands[0], job_of(arguments, console).settings().reading).describe().render());
  return 0;
}

}  // namespace pql::cli
