#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "pql/error.h"
#include "pql/options.h"
#include "pql/table.h"

namespace pql {

struct ModelOptions {
  /// The path of the table of fragments. Only `check_model` can do without.
  std::string fragments;
  ReadOptions reading;
  /// What the model's expressions see besides its own fields, constants and tables.
  Options expressions;
  /// Where included files may lie, besides in or below the model's own folder.
  std::vector<std::string> allowed_folders;
  /// Unless it is null, the call takes it over as the fragments, and `fragments` is only their name.
  ArrowArrayStream* fragment_stream = nullptr;
};

/// An error, a warning or a note in a model. `file`, `file_line` and `file_column` repeat the start of its `location`.
struct ModelProblem : Diagnostic {
  std::string file;
  std::size_t file_line = 0;
  std::size_t file_column = 0;
  /// How many like warnings it stands for.
  std::size_t count = 1;
};

struct ModelReport {
  std::size_t errors() const;

  /// In the order of their places.
  std::vector<ModelProblem> problems;
  std::size_t expressions = 0;
  /// Those that could not be evaluated, for want of a function or a file.
  std::size_t skipped_expressions = 0;
  std::size_t selects = 0;
  std::size_t curves = 0;
  std::uint64_t fragments = 0;
  std::size_t strata = 0;
};

// Each reads a ForestModel file. Faults in the model are in the report, and nothing is fetched or executed. An Error is
// thrown for a fault in the request, in the table of fragments, or in reading or writing a file.

/// With fragments, it also evaluates every expression on every reachable stratum.
ModelReport check_model(const std::string& path, const ModelOptions& options = {});

/// What `pql model blocks`, `strata` and `curves` print. Nothing is written when the report has an error.
ModelReport write_model_blocks(const std::string& path, const ModelOptions& options,
                               const std::function<void(std::string_view)>& write);
ModelReport write_model_strata(const std::string& path, const ModelOptions& options,
                               const std::function<void(std::string_view)>& write);
ModelReport write_model_curves(const std::string& path, const ModelOptions& options,
                               const std::function<void(std::string_view)>& write);

/// The same rows with types, as an Arrow stream, which is filled only if the report has no error. A stratum is one row:
/// its fields, and then its `features` and its `treatments` as JSON.
enum class ModelListing { blocks, strata, curves };
ModelReport export_model(const std::string& path, const ModelOptions& options, ModelListing listing,
                         ArrowArrayStream& stream);

/// Writes the Matrix Builder's tracks into `folder`, which is made if need be. No file changes when the report has an
/// error, or when one of them cannot be written, which throws an Error.
ModelReport build_model(const std::string& path, const ModelOptions& options, const std::string& folder);

// The text and the page that these three give are for people, and their layout may change.

struct StoryOptions {
  /// The story is that of the first fragment on which all are true.
  std::vector<std::string> where;
  /// Also tells of the selects that do not match.
  bool shows_all = false;
  /// Unless it is empty, only the labels in which this regular expression is found are told of.
  std::string label = {};
};

/// What `pql model explain` prints. A model with errors is told as far as it can be. It throws if no fragment passes.
ModelReport explain_model(const std::string& path, const ModelOptions& options, const StoryOptions& story,
                          const std::function<void(std::string_view)>& write);

struct ModelComparison {
  ModelReport old_model;
  ModelReport new_model;
  /// After like ones have been folded.
  std::size_t changes = 0;
};

/// What `pql model diff` prints, as text or as lines of JSON. Nothing is written when either report has an error.
ModelComparison diff_models(const std::string& old_path, const std::string& new_path, const ModelOptions& options,
                            bool as_json, const std::function<void(std::string_view)>& write);

/// Writes the page of `pql model report`, even for a model with errors, unless the reading is `strict` or a
/// warning is denied.
ModelReport write_model_report(const std::string& path, const ModelOptions& options, const std::string& page_path);

}  // namespace pql
