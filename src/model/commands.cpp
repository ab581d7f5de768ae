#include "model/listings.h"
#include "model/tracks/build.h"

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

/// `write(run)` is called only if the model has no error, and nothing that it `needs` is unknown.
template <class Write>
ModelReport write_from_model(const std::string& path, const ModelOptions& options, ModelNeeds needs, Write write) {
  if (!has_fragments(options)) throw Error(ErrorKind::usage, "the fragments are needed");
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

}  // namespace pql
