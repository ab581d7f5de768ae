// How a file stores a column. The language has fewer types than files do, so this goes along with a column that is
// copied, and lets a writer store it in the same way.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pql {

struct Stored {
  enum class Kind : std::uint8_t {
    /// The format has only text, and the cells decide the type.
    untyped,
    text,
    /// To the language, these three are strings. Binary values are spelled in hexadecimal.
    date,
    timestamp,
    binary,
    boolean,
    /// An integer if all values fit 32 bits, a number if they are within 2^53, and otherwise a string of digits.
    whole,
    /// Read as the number with the same shortest digits, so that 17.3 is 17.3.
    float32,
    number,
    geometry,
  };

  bool is_textual() const { return kind >= Kind::text && kind <= Kind::binary; }
  bool is_fractional() const { return kind == Kind::float32 || kind == Kind::number; }

  Kind kind = Kind::untyped;
  /// Of a whole number: 8, 16, 32 or 64, or 0 when it is not declared.
  int bits = 0;
  /// The declared length of a text, or the width of a dBase field. 0 when there is none.
  std::size_t width = 0;
  /// These two are of a dBase field.
  std::size_t decimals = 0;
  char dbase_letter = '\0';
  /// Of a duration from Arrow, which is spelled as text and can be stored so again: the letter of its unit.
  char duration_unit = '\0';
};

}  // namespace pql
