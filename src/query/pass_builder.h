// Compiles as many steps of a flow as can share one pass, and runs their stages.
#pragma once

#include "query/flow.h"

namespace pql {

/// How far a flow has got, and what its later steps must know of the earlier ones.
struct FlowPosition {
  const Flow* flow;
  std::size_t step = 0;
  std::optional<Netdown> netdown = {};
  /// There are at most so many rows.
  std::optional<std::uint64_t> limit = {};
  bool follows_summary = false;
};

/// A pass that is still to be made.
struct NextPass {
  std::shared_ptr<Source> rows;
  FlowPosition position;
};

struct PassSettings {
  bool is_dry;
  /// For a joined table, and for each stage that holds rows.
  std::size_t total_memory;
  std::size_t stage_memory;
  /// An earlier pass has had a failure.
  bool has_failed;
  /// Only the checks are run, and the stages that choose their rows.
  bool runs_only_checks = false;
  /// See `unique_stage`.
  bool sorts_keys = false;
};

/// One attempt at a pass, within `OpenTable::run`. It fills `failures` with its own.
std::vector<NextPass> attempt_pass(OpenTable& table, const FlowPosition& start, const PassSettings& settings,
                                   std::vector<Error>& failures);

}  // namespace pql
