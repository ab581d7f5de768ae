// The three ways of showing a model to people: `pql model explain`, `diff` and `report`.
#pragma once

#include "model/listings.h"

namespace pql {

/// The run has been evaluated.
std::string tell_story(ModelRun& run, const StoryOptions& options);

// These two evaluate their runs themselves, so that each stratum's curves are gathered only once.

/// Gives the number of changes.
std::size_t write_changes(ModelRun& before, ModelRun& after, bool as_json, const TextSink& write);
/// `fragment_warnings` grows while the fragments are read.
void write_page(ModelRun& run, const std::string& model_path, const ModelOptions& options,
                const std::vector<Diagnostic>& fragment_warnings, const std::string& page_path);

}  // namespace pql
