#include "pql/expression.h"

#include "compile/compile.h"
#include "core/access.h"
#include "eval/builtins.h"
#include "eval/explanation.h"
#include "eval/row_evaluator.h"

namespace pql {
namespace {

std::shared_ptr<const Program> compile_for_host(Request request, const Schema& schema, const Options& options) {
  if (options.result_type) request.types = {*options.result_type};
  return compile_program(request,
                         std::make_shared<const Scope>(builtins(), std::make_shared<const Options>(options), schema));
}

}  // namespace

Type Expression::type() const { return program_->type(); }
const std::string& Expression::source() const { return program_->source; }
const std::vector<std::size_t>& Expression::columns() const { return program_->columns; }
const std::vector<Diagnostic>& Expression::warnings() const { return program_->warnings; }

bool Expression::uses_position() const { return program_->varies(); }

Expression compile(std::string_view source, const Schema& schema, const Options& options) {
  return Access::expression(compile_for_host({.source = source}, schema, options));
}

Expression compile_template(std::string_view text, const Schema& schema, const Options& options) {
  return Access::expression(compile_for_host({.source = text, .is_template = true}, schema, options));
}

Explanation explain(std::string_view source, const Schema& schema, std::span<const Value> row, const Options& options) {
  Outline outline;
  const std::shared_ptr<const Program> program =
      compile_for_host({.source = source, .outline = &outline}, schema, options);
  if (row.empty() && !schema.empty()) return explain_program(*program, outline, {}, 0);
  Arena arena;
  return explain_program(*program, outline, load_row(*program, row, arena), 0);
}

}  // namespace pql
