// Turns steps into passes.
//
// Steps share a pass for as long as they can: each adds its columns to the plan, and perhaps a stage. Where the rows go
// on to several sections of a recipe, the pass forks, so the table is read once and each column is worked out once. A
// summary ends its branch, and the steps after it make a pass over its result. So do those after a sort or an unpivot,
// and any that ask for `row()` once an earlier query has dropped rows: for them the rows are held (`stages/hold.h`).
#pragma once

#include "query/stages/netdown.h"

namespace pql {

/// A result that is kept for later passes.
struct HeldResult {
  std::shared_ptr<Source> rows;
  /// In hidden columns of those rows.
  std::optional<Netdown> netdown = {};
};

/// Some steps, and where their result goes.
struct Flow {
  const QuerySteps* steps = nullptr;
  const Options* options = nullptr;
  std::vector<WriteTarget*> targets = {};
  HeldResult* kept = nullptr;
  std::vector<const Flow*> branches = {};
  /// Of a recipe's section: its name, the line of its heading, and that of its `output`.
  std::string name = {};
  std::size_t first_line = 0;
  std::size_t output_line = 0;
};

/// What the passes of one run share.
struct FlowRun {
  /// For all their sorts and summaries together.
  std::size_t memory;
  /// A dry run reads no rows and writes nothing. It finds the columns of each result, and goes on after a mistake.
  bool is_dry = false;
  /// The checks that have failed, or a dry run's mistakes. Once there is one, no output is finished.
  std::vector<Error> failures = {};
};

/// `netdown` is that of a table of held rows.
void run_flow(OpenTable& table, const Flow& flow, FlowRun& run, std::optional<Netdown> netdown = {});

}  // namespace pql
