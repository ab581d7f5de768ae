#include "rows.h"

#include <muParser.h>

#include "inventory.h"
#include "pql/pql.h"

namespace pql::bench {

const std::vector<Row>& rows() {
  static const std::vector<Row> all = [] {
    std::vector<Row> made;
    for (std::uint64_t id = 1; id <= 100'000; ++id) {
      const Stand stand(id);
      made.push_back({stand.age, stand.area, stand.volume, stand.height});
    }
    return made;
  }();
  return all;
}

namespace {

const Schema schema{
    {"AGE", Type::integer()}, {"AREA", Type::number()}, {"VOL", Type::number()}, {"HT", Type::number()}};

void row_pql(benchmark::State& state) {
  const Expression expression = compile(formulas[state.range()], schema);
  const bool is_condition = expression.type() == Type::boolean();
  Evaluator evaluator(expression);
  Value values[4];
  time_rows(state, [&](const Row& row) {
    values[0] = row.age;
    values[1] = row.area;
    values[2] = row.volume;
    values[3] = row.height;
    const Value result = evaluator.evaluate(values);
    return is_condition ? static_cast<double>(result.as_boolean()) : result.as_number();
  });
}
BENCHMARK(row_pql)->DenseRange(0, 3);

void row_muparser(benchmark::State& state) {
  static constexpr const char* spellings[] = {"AREA*VOL*0.85+HT", "AGE>=80 && AREA*VOL>500 && HT<25",
                                              "AGE<40 ? 0 : (AGE<120 ? VOL*AREA : VOL*AREA*0.8)",
                                              "1.3+HT*(1-exp(-0.03*AGE))^1.5+sqrt(AREA)"};
  Variables variables;
  mu::Parser parser;
  parser.DefineVar("AGE", &variables.age);
  parser.DefineVar("AREA", &variables.area);
  parser.DefineVar("VOL", &variables.volume);
  parser.DefineVar("HT", &variables.height);
  parser.SetExpr(spellings[state.range()]);
  time_rows(state, [&](const Row& row) {
    variables.take(row);
    return parser.Eval();
  });
}
BENCHMARK(row_muparser)->DenseRange(0, 3);

void compile_formula(benchmark::State& state) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(compile(formulas[state.range()], schema));
  state.SetItemsProcessed(state.iterations());
}
BENCHMARK(compile_formula)->DenseRange(0, 3);

/// The time for each term should not grow with their number.
void compile_chain(benchmark::State& state) {
  std::string source = "false";
  for (int term = 0; term < state.range(); ++term) source += " or AGE = " + std::to_string(term);
  while (state.KeepRunning()) benchmark::DoNotOptimize(compile(source, schema));
  state.SetItemsProcessed(state.iterations() * state.range());
}
BENCHMARK(compile_chain)->Arg(1000)->Arg(100'000);

}  // namespace
}  // namespace pql::bench
