#include "compile/compile.h"

#include <fmt/format.h>

#include "compile/checker.h"
#include "core/value_text.h"
#include "syntax/parser.h"

namespace pql {

std::shared_ptr<const Program> compile_program(const Request& request, std::shared_ptr<const Scope> scope) try {
  auto program = std::make_shared<Program>();
  program->scope = std::move(scope);
  program->source = request.source;
  program->origin = request.origin;
  const Limits& limits = program->scope->options().limits;
  const std::vector<std::string> headings =
      request.has_headings ? program->scope->headings() : std::vector<std::string>();
  const SyntaxTree tree = request.is_template ? parse_template(program->source, limits, headings)
                                              : parse(program->source, limits, request.nesting, headings);
  Checker(*program, request).check_whole(tree);
  return program;
} catch (Error& error) {
  set_origin(error, request.origin);
  throw;
}

Error nested_fault(Error inner) {
  // A limit is reached through many levels, which would each add their source.
  if (inner.kind != ErrorKind::limit && !inner.source.empty() && inner.message.size() < 300)
    inner.message += fmt::format(", at character {} of {}", inner.column(), brief_literal(inner.source));
  inner.source.clear();
  inner.location = {};
  inner.related.clear();
  std::erase_if(inner.fixes, [](const Fix& each) { return !each.edits.empty(); });
  return inner;
}

}  // namespace pql
