#include "cli/commands.h"

namespace pql::cli {

int describe_command(const Arguments& arguments, Console& console) {
  console.print(Table(arguments.file.value_or("-"), read_options_of(arguments, console)).describe().render());
  return 0;
}

}  // namespace pql::cli
