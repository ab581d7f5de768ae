#include <new>

#include "cli/commands.h"

int main(int argc, char** argv) {
  using namespace pql;
  std::vector<std::string> words = cli::start_process(argc, argv);
  cli::Console console;
  try {
    const cli::Arguments arguments = cli::parse_arguments(std::move(words), console);
    return arguments.command != nullptr ? arguments.command->run(arguments, console) : 0;
  } catch (const cli::OutputClosed&) {
    return 0;
  } catch (const ClosedPipe&) {
    return 0;
  } catch (const Error& error) {
    console.report(error);
    return error.kind == ErrorKind::usage ? 2 : 1;
  } catch (const std::bad_alloc&) {
    console.report(Error(ErrorKind::limit, "there is not enough memory",
                         "lower --memory, or use smaller lookup tables, which are held whole"));
  } catch (const std::exception& error) {
    console.report(Error(ErrorKind::data, std::string("an internal fault: ") + error.what()));
  }
  return 1;
}
