#pragma once

#include <cstdint>
#include <string_view>

#include "core/buffer.h"
#include "core/instruction_set.h"

namespace pql {

struct Scan {
  /// Every quote opens or closes a whole field or is doubled, and every line ends with LF or CRLF.
  bool is_tidy = true;
  /// The line ends outside quotes.
  std::size_t records = 0;
  bool has_quotes = false;
  bool has_doubled_quotes = false;
  bool has_quoted_line_ends = false;
  bool has_carriage_returns = false;
  /// Otherwise it is certainly valid UTF-8.
  bool needs_utf8_check = false;
  /// Otherwise no field starts or ends with a blank or a no-break space.
  bool may_have_padding = false;
};

/// Finds the separators and line ends outside quotes. `bounds` gets -1, then their positions.
/// `text` ends with LF, and is followed by 64 bytes of zeros.
Scan scan_csv(InstructionSet set, std::string_view text, char delimiter, Buffer<std::uint32_t>& bounds);

}  // namespace pql
