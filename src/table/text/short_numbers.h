// Parses the cells that make up most of a numeric column, many at a time.
#pragma once

#include <cstdint>

#include "core/instruction_set.h"
#include "core/vector.h"

namespace pql {

/// What was made of 64 cells. Any cell that is neither parsed nor empty must go through `classify`.
struct ParsedGroup {
  /// Up to 8 bytes of digits, with an optional minus sign and decimal mark, and no leading zero.
  Word parsed;
  /// Those of them that have the mark.
  Word marked;
  Word empty;
};

/// `out` has room for whole groups of 64. As integers, cells with a mark are not parsed.
void parse_short_numbers(InstructionSet set, Spans cells, std::size_t count, char mark, double* out,
                         ParsedGroup* groups);
void parse_short_integers(InstructionSet set, Spans cells, std::size_t count, std::int32_t* out, ParsedGroup* groups);

}  // namespace pql
