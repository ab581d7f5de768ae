#include "model/listings.h"
#include "model/tracks/build.h"
#include "model/views/views.h"

namespace pql {
namespace {

template <class Finish>
ModelReport run_model(const std::string& path, const ModelOptions& options, ModelNeeds needs, Finish finish) {
  ModelRun run(path, options, needs);
  try {
    run.evaluate();
    finish(run);
  } catch (const Abandoned&) {
    // The report says why.
  }
  return run.report();
}

void require_fragments(const ModelOptions& options) {
  if (!has_fragments(options)) throw Error(ErrorKind::usage, "the fragments are needed");
}

constexpr ModelNeeds all_values{.stands = true, .strata = true, .values = true, .checks = true};

/// `write(run)` is called only if the model has no error, and nothing that it `needs` is unknown.
template <class Write>
ModelReport write_from_model(const std::string& path, const ModelOptions& options, ModelNeeds needs, Write write) {
  require_fragments(options);
  return run_model(path, options, needs, [&](ModelRun& run) {
    run.require_complete();
    write(run);
  });
}

ModelNeeds needs_of(ModelListing listing) {
  if (listing == ModelListing::blocks) return {.stands = true};
  return {.strata = true, .values = listing == ModelListing::curves, .checks = listing == ModelListing::curves};
}

}  // namespace

std::size_t ModelReport::errors() const {
  return static_cast<std::size_t>(std::ranges::count(problems, Severity::error, &ModelProblem::severity));
}

ModelReport check_model(const std::string& path, const ModelOptions& options) {
  return run_model(path, options, {.strata = true, .checks = true, .advice = true}, [](ModelRun& /*run*/) {});
}

ModelReport write_model_blocks(const std::string& path, const ModelOptions& options, const TextSink& write) {
  return write_from_model(path, options, needs_of(ModelListing::blocks),
                          [&](ModelRun& run) { list_blocks(run, write); });
}

ModelReport write_model_strata(const std::string& path, const ModelOptions& options, const TextSink& write) {
  return write_from_model(path, options, needs_of(ModelListing::strata),
                          [&](ModelRun& run) { list_strata(run, write); });
}

ModelReport write_model_curves(const std::string& path, const ModelOptions& options, const TextSink& write) {
  return write_from_model(path, options, needs_of(ModelListing::curves),
                          [&](ModelRun& run) { list_curves(run, write); });
}

ModelReport export_model(const std::string& path, const ModelOptions& options, ModelListing listing,
                         ArrowArrayStream& stream) {
  return write_from_model(path, options, needs_of(listing),
                          [&](ModelRun& run) { export_listing(run, listing, stream); });
}

ModelReport build_model(const std::string& path, const ModelOptions& options, const std::string& folder) {
  if (folder.empty() || folder == "-")
    throw Error(ErrorKind::usage, "the tracks are several files, and need a folder", "name one, such as tracks");
  return write_from_model(path, options,
                          {.stands = true, .strata = true, .values = true, .checks = true, .advice = true},
                          [&](ModelRun& run) { build_tracks(run, folder); });
}

ModelReport explain_model(const std::string& path, const ModelOptions& options, const StoryOptions& story,
                          const TextSink& write) {
  require_fragments(options);
  return run_model(path, options, all_values, [&](ModelRun& run) {
    if (options.reading.strict || run.withholds_views()) run.require_complete();
    write(tell_story(run, story));
    run.require_complete();
  });
}

ModelComparison diff_models(const std::string& old_path, const std::string& new_path, const ModelOptions& options,
                            bool as_json, const TextSink& write) {
  require_fragments(options);
  ModelRun before(old_path, options, all_values);
  ModelRun after(new_path, options, all_values, &before);
  const std::size_t changes = write_changes(before, after, as_json, write);
  return {before.report(), after.report(), changes};
}

ModelReport write_model_report(const std::string& path, const ModelOptions& options, const std::string& page_path) {
  require_fragments(options);
  if (page_path.empty() || page_path == "-" || os::is_stream(page_path))
    throw Error(ErrorKind::usage, "the report is a file", "name one, such as report.html");
  ModelNeeds needs = all_values;
  needs.advice = true;
  std::vector<Diagnostic> fragment_warnings;
  ModelOptions capturing_options = options;
  capturing_options.reading.on_warning = [&](const Diagnostic& warning) {
    fragment_warnings.push_back(warning);
    if (options.reading.on_warning) options.reading.on_warning(warning);
  };
  ModelRun run(path, capturing_options, needs);
  write_page(run, path, options, fragment_warnings, page_path);
  return run.report();
}

}  // namespace pql
