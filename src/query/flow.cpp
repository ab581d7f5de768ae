#include "query/flow.h"

#include "query/pass_builder.h"

namespace pql {
namespace {

template <class... Kinds>
std::size_t count_steps(const Flow& flow) {
  std::size_t count = flow.steps->count<Kinds...>();
  for (const Flow* const branch : flow.branches) count += count_steps<Kinds...>(*branch);
  return count;
}

/// Each thread has buffers of its own, and these count where a run is held to its memory.
std::size_t max_threads_within(std::size_t memory) {
  constexpr std::size_t min_promised = std::size_t{64} << 20;
  constexpr std::size_t for_each_thread = std::size_t{16} << 20;
  return std::max(memory, min_promised) / for_each_thread;
}

/// A row that has ended a pass may be one that a check was meant to find, and the checks say more.
std::vector<Error> failed_checks(OpenTable& table, const FlowPosition& start, PassSettings settings) {
  std::vector<Error> failures;
  settings.runs_only_checks = true;
  settings.sorts_keys = true;
  try {
    table.run([&] {
      attempt_pass(table, start, settings, failures);
      table.discard_warnings();
    });
  } catch (const Error&) {
    failures.clear();
  }
  return failures;
}

std::vector<NextPass> make_pass(OpenTable& table, const FlowPosition& start, FlowRun& run, std::size_t holders) {
  PassSettings settings{run.is_dry, run.memory, run.memory / std::max<std::size_t>(holders, 1), !run.failures.empty()};
  std::vector<Error> failures;
  std::vector<NextPass> next;
  const auto keep_failures = [&] { std::ranges::move(failures, std::back_inserter(run.failures)); };
  try {
    const auto attempt = [&] { next = attempt_pass(table, start, settings, failures); };
    try {
      table.run(attempt);
    } catch (const KeysNeedSorting&) {
      settings.sorts_keys = true;
      table.run(attempt);
    }
  } catch (const Error& error) {
    if (failures.empty() && error.row && count_steps<CheckStep, UniqueStep>(*start.flow) > 0)
      failures = failed_checks(table, start, settings);
    keep_failures();
    throw;
  }
  keep_failures();
  return next;
}

}  // namespace

void run_flow(OpenTable& table, const Flow& flow, FlowRun& run, std::optional<Netdown> netdown) {
  const std::size_t holders = count_steps<SummaryStep, SortStep, UniqueStep>(flow);
  table.with_max_threads(holders > 0 ? max_threads_within(run.memory) : SIZE_MAX, [&] {
    // Each result is worked to its end before the next, and then freed.
    std::vector<NextPass> waiting;
    const auto make = [&](OpenTable& rows, const FlowPosition& start) {
      std::vector<NextPass> next = make_pass(rows, start, run, holders);
      std::move(next.rbegin(), next.rend(), std::back_inserter(waiting));
    };
    make(table, {.flow = &flow, .netdown = std::move(netdown)});
    while (!waiting.empty()) {
      NextPass pass = std::move(waiting.back());
      waiting.pop_back();
      OpenTable rows(std::move(pass.rows), table);
      make(rows, pass.position);
    }
  });
}

}  // namespace pql
