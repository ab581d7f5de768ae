#pragma once

#include "pql/job.h"
#include "query/steps.h"

namespace pql {

struct Job::State : Job::Settings {
  struct Given {
    /// Its position in the table of options.
    std::size_t option = 0;
    OptionValue value;
  };
  struct Lookup {
    OptionValue named_path;
    ArrowArrayStream* stream = nullptr;
  };

  std::string command;
  /// Those about reading, which other tables may inherit.
  std::vector<Given> reading_options;
  /// That of the option that is being set.
  ArrowArrayStream* stream = nullptr;
  QuerySteps steps;
  /// Whether a heading would now name a key or a summary. Nothing while there is neither to name.
  std::optional<bool> is_key_last;
  bool has_offset_or_year = false;
  /// These wait for all the other options, which they depend on.
  std::vector<Lookup> lookups;
  std::vector<OptionValue> constants;
};

/// Calls the setter of the option at this position in the table.
void apply_option(std::size_t option, Job::State& job, const OptionValue& given);
/// The same, and keeps one about reading for the other tables.
void set_option(std::size_t option, Job::State& job, const OptionValue& given);

/// Works out a `set`, and adds it to the job's constants.
void define_constant(Job::State& job, const OptionValue& given);
/// With a join, a type applies to whichever tables have its column. Throws if none has.
void require_typed_column(const std::string& wanted, std::span<const std::vector<std::string>> tables);

}  // namespace pql
