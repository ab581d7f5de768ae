// Patchworks would schedule harvests from these files, so a guess must never pass for a fact.
#pragma once

#include "model/model_run.h"
#include "model/tracks/tracks.h"

namespace pql {

/// Reports as an error each thing that the model uses and whose layout in the real files is unknown.
void refuse_unknown_layouts(ModelRun& run, const Tracks& tracks);

/// One note, which names what is written from its documented meaning alone.
void note_unconfirmed(ModelRun& run, const Tracks& tracks);

}  // namespace pql
