// A problem as bytes, so that it can wait in a sort in the place of its row.
#pragma once

#include "core/buffer.h"
#include "pql/error.h"

namespace pql {

void pack_problem(Bytes& out, Diagnostic problem);
Diagnostic unpack_problem(std::string_view bytes);

}  // namespace pql
