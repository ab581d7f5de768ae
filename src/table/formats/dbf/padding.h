// dBase pads its fields with blanks, or sometimes NULs, on either side.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/instruction_set.h"
#include "core/vector.h"

namespace pql {

inline std::string_view without_padding(std::string_view field) {
  constexpr std::string_view padding(" \0", 2);
  field.remove_prefix(std::min(field.find_first_not_of(padding), field.size()));
  return field.substr(0, field.find_last_not_of(padding) + 1);
}

/// A text ends at its first NUL. What follows is left over from a longer value.
inline std::string_view without_leftovers(std::string_view field) {
  return without_padding(field.substr(0, field.find('\0')));
}

/// One of those two for the fields at `starts`, as positions from `base`. It reads up to 64 bytes from each.
void trim_fields(InstructionSet set, const char* base, std::span<const std::uint32_t> starts, std::size_t width,
                 bool is_text, std::uint32_t* begins, std::uint32_t* ends);

bool are_ascii(Spans texts, std::size_t count);

}  // namespace pql
