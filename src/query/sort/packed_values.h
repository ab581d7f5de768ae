// Any value of the language as bytes, and back.
#pragma once

#include "core/datum.h"
#include "table/io/packing.h"

namespace pql {

void pack_value(Bytes& out, Datum value);
/// Takes the first value off `bytes`. A string stays where it is, and a list or a curve is put in the arena.
Datum unpack_value(std::string_view& bytes, Arena& arena);

}  // namespace pql
