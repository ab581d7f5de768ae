#include "eval/nested.h"

#include <fmt/format.h>

#include "compile/compile.h"
#include "eval/row_evaluator.h"
#include "syntax/parser.h"

namespace pql {

std::shared_ptr<const Program> NestedSite::compile(std::string_view source, std::shared_ptr<const Scope> over,
                                                   std::vector<Type> types) const {
  try {
    return compile_program(
        {.source = source, .types = std::move(types), .random_stream = random_stream, .nesting = nesting},
        std::move(over));
  } catch (Error& error) {
    throw nested_fault(std::move(error));
  }
}

Datum evaluate_nested(const Call& call, const Program& program, List row) {
  // Source that runs itself twice at each level stays within the nesting limit and still never ends.
  constexpr std::size_t most_evaluations = 10'000'000;
  Context& context = call.context;
  if (++context.nested_evaluations > most_evaluations) {
    throw Error(ErrorKind::limit, fmt::format("one row passes the limit of {} nested evaluations", most_evaluations));
  }
  const int outer = context.nesting;
  if (outer + program.nesting >= context.limits.nesting) throw nesting_error(context.limits);
  context.nesting += std::max(program.nesting, 1);
  try {
    const Datum value = evaluate_row(program, row, context);
    context.nesting = outer;
    return copy_into(context.arena, value);
  } catch (Error& error) {
    context.nesting = outer;
    throw nested_fault(std::move(error));
  }
}

}  // namespace pql
