// One row at a time. Each engine is given the row's four values and then asked for its result.
#pragma once

#include <benchmark/benchmark.h>

#include <vector>

namespace pql::bench {

struct Row {
  int age;
  double area;
  double volume;
  double height;
};

/// Too many for a processor to learn their branches.
const std::vector<Row>& rows();

/// ExprTk reads these as pql does.
constexpr const char* formulas[] = {
    "AREA*VOL*0.85+HT",
    "AGE>=80 and AREA*VOL>500 and HT<25",
    "if(AGE<40, 0, if(AGE<120, VOL*AREA, VOL*AREA*0.8))",
    "1.3+HT*pow(1-exp(-0.03*AGE),1.5)+sqrt(AREA)",
};

template <class Evaluate>
void time_rows(benchmark::State& state, Evaluate evaluate) {
  const std::vector<Row>& all = rows();
  double answer = 0;
  while (state.KeepRunning()) {
    double sum = 0;
    for (const Row& row : all) sum += evaluate(row);
    benchmark::DoNotOptimize(answer = sum);
  }
  state.counters["answer"] = answer;
  state.SetItemsProcessed(state.iterations() * std::ssize(all));
}

/// What the peers bind their variables to.
struct Variables {
  void take(const Row& row) { *this = {static_cast<double>(row.age), row.area, row.volume, row.height}; }

  double age = 0;
  double area = 0;
  double volume = 0;
  double height = 0;
};

}  // namespace pql::bench
