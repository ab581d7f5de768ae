#if __has_include(<exprtk.hpp>)

#define exprtk_disable_string_capabilities
#define exprtk_disable_rtl_io
#define exprtk_disable_rtl_io_file
#define exprtk_disable_rtl_vecops
#include <exprtk.hpp>

#include "rows.h"

namespace pql::bench {
namespace {

void row_exprtk(benchmark::State& state) {
  Variables variables;
  exprtk::symbol_table<double> symbols;
  symbols.add_variable("AGE", variables.age);
  symbols.add_variable("AREA", variables.area);
  symbols.add_variable("VOL", variables.volume);
  symbols.add_variable("HT", variables.height);
  exprtk::expression<double> expression;
  expression.register_symbol_table(symbols);
  if (!exprtk::parser<double>().compile(formulas[state.range()], expression))
    return state.SkipWithError("it does not compile");
  time_rows(state, [&](const Row& row) {
    variables.take(row);
    return expression.value();
  });
}
BENCHMARK(row_exprtk)->DenseRange(0, 3);

}  // namespace
}  // namespace pql::bench

#endif
