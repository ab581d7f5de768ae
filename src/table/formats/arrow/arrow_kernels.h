// The two loops over Arrow's buffers that every row of a usual frame goes through.
#pragma once

#include <cstdint>
#include <span>

#include "core/instruction_set.h"

namespace pql {

/// False if a value does not fit.
bool narrow_wholes(InstructionSet set, std::span<const std::int64_t> values, std::int32_t* out);

/// A string view is a length of four bytes, followed by the text itself if that has no more than twelve.
constexpr std::size_t view_bytes = 16;

struct ViewSurvey {
  bool are_all_short = false;
  bool is_ascii = false;
};

/// Writes where each text begins and ends, counted from `views`. They mean nothing unless all are short.
ViewSurvey locate_short_views(InstructionSet set, const char* views, std::size_t count, std::uint32_t* begins,
                              std::uint32_t* ends);

}  // namespace pql
