// A table besides the main one: joined, or for lookups.
#pragma once

#include "options/job_state.h"

namespace pql {

struct OtherTable {
  /// `given` is the option that names it.
  OtherTable(const Job::State& job, OptionValue given, bool is_stream);

  /// As a lookup table. Unless `stream` is null, that takes the place of the file.
  LookupTable load(ArrowArrayStream* stream) const;

  std::string path;
  /// The job's options that reach such a table.
  ReadOptions reading;
  /// Rewords a hint whose options would not reach this table.
  std::function<Wording(Wording)> adapt_hint;
};

/// Gives a join the job's options that reach its table.
void prepare_join(const Job::State& job, JoinStep& join);

}  // namespace pql
