#pragma once

#include "core/instruction_set.h"
#include "table/formats/arrow/arrow_field.h"

namespace pql {

/// The same cells as `ArrowField::add_cell` gives for the `count` rows from `first`, without a copy of each. Nothing
/// when the type or these rows do not allow that.
std::optional<Vector> view_in_place(const ArrowField& field, const ArrowArray& array, std::int64_t first,
                                    std::size_t count, Arena& arena, InstructionSet set);

}  // namespace pql
