// What `pql model blocks`, `strata` and `curves` print, for a model that is complete.
#pragma once

#include "model/model_run.h"

namespace pql {

using TextSink = std::function<void(std::string_view)>;

void list_blocks(ModelRun& run, const TextSink& write);
void list_strata(ModelRun& run, const TextSink& write);
void list_curves(ModelRun& run, const TextSink& write);
void export_listing(ModelRun& run, ModelListing listing, ArrowArrayStream& stream);

}  // namespace pql
