// Columns in memory, and the kernels that read a file.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "core/number_text.h"
#include "inventory.h"
#include "pql/pql.h"
#include "table/formats/csv/scanner.h"
#include "table/text/short_numbers.h"
#include "table/typing/cell_buffer.h"

namespace pql::bench {
namespace {

struct Inventory {
  explicit Inventory(std::size_t rows) {
    for (std::uint64_t id = 1; id <= rows; ++id) {
      const Stand stand(id);
      ages.push_back(stand.age);
      areas.push_back(stand.area);
      volumes.push_back(stand.volume);
      species += stand.species;
      offsets.push_back(static_cast<std::int32_t>(species.size()));
    }
    batch = {rows,
             {Column::of_integers(ages), Column::of_numbers(areas), Column::of_numbers(volumes),
              Column::of_strings(offsets, species)}};
  }

  Schema schema{
      {"AGE", Type::integer()}, {"AREA", Type::number()}, {"VOL", Type::number()}, {"SPECIES", Type::string()}};
  std::vector<std::int32_t> ages;
  std::vector<double> areas;
  std::vector<double> volumes;
  std::vector<std::int32_t> offsets{0};
  std::string species;
  Batch batch;
};

/// The answer is the number of rows that pass.
void condition(benchmark::State& state, const char* source) {
  static const Inventory inventory(5'000'000);
  Evaluator evaluator(compile(source, inventory.schema));
  Column passed;
  while (state.KeepRunning()) passed = evaluator.evaluate(inventory.batch);
  double count = 0;
  for (std::size_t i = 0; i < passed.size() / 8; ++i) count += std::popcount(passed.booleans()[i]);
  state.counters["answer"] = count;
  state.SetItemsProcessed(state.iterations() * std::ssize(inventory.ages));
}
BENCHMARK_CAPTURE(condition, filter, "AGE >= 80 and SPECIES in 'SB,PJ,BF' and AREA*VOL > 500");
BENCHMARK_CAPTURE(condition, compare, "AGE >= 80");
BENCHMARK_CAPTURE(condition, arithmetic, "AREA * VOL > 500");
BENCHMARK_CAPTURE(condition, membership, "SPECIES in 'SB,PJ,BF'");
BENCHMARK_CAPTURE(condition, choice, "if(AGE < 40, 0, VOL * AREA) > 500");

constexpr std::size_t block_rows = 4096;

void scan_block(benchmark::State& state) {
  std::string text;
  for (std::uint64_t id = 1; id <= block_rows; ++id) {
    const Stand stand(id);
    text += fmt::format("{},S{:010X},{},{},{},{},{},{},{},{},1990,{}\n", id, stand.code, fmus[stand.fmu], stand.species,
                        stand.age, stand.area, stand.volume, stand.height, stand.stocking, stand.site_class,
                        stand.land_type);
  }
  const std::string padded_text = text + std::string(64, '\0');
  Buffer<std::uint32_t> bounds;
  while (state.KeepRunning())
    benchmark::DoNotOptimize(scan_csv(best_instruction_set(), {padded_text.data(), text.size()}, ',', bounds));
  state.SetItemsProcessed(state.iterations() * std::int64_t{block_rows});
}
BENCHMARK(scan_block);

void parse_numbers(benchmark::State& state) {
  CellBuffer cells;
  for (std::uint64_t id = 1; id <= block_rows; ++id)
    cells.add_text(fmt::format("{:.{}f}", Stand(id).area / 3, state.range()));
  Arena arena;
  const Spans texts = cells.view(0, block_rows, Stored::Kind::text, arena).spans;
  std::vector<double> values(block_rows);
  std::vector<ParsedGroup> groups(words_for(block_rows));
  while (state.KeepRunning())
    parse_short_numbers(best_instruction_set(), texts, block_rows, '.', values.data(), groups.data());
  state.SetItemsProcessed(state.iterations() * std::int64_t{block_rows});
}
BENCHMARK(parse_numbers)->Arg(3);

void print_numbers(benchmark::State& state) {
  const Inventory inventory(16 * block_rows);
  char text[number_text_room];
  while (state.KeepRunning()) {
    for (std::size_t i = 0; i < inventory.areas.size(); ++i)
      benchmark::DoNotOptimize(write_cell_number(text, inventory.areas[i] * inventory.volumes[i]));
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(inventory.areas));
}
BENCHMARK(print_numbers);

}  // namespace
}  // namespace pql::bench
