// Text in other encodings, turned into UTF-8.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/buffer.h"
#include "table/source.h"

namespace pql {

/// The usual name for any spelling that `--encoding` or a .cpg file may use: `ANSI 1252` is `Windows-1252`.
std::string canonical_encoding(std::string_view spelling);

/// Each thread needs its own.
class Decoder {
 public:
  /// Throws when the encoding is unknown.
  explicit Decoder(std::string_view encoding);
  static bool knows(std::string_view encoding);

  const std::string& name() const { return name_; }
  bool is_utf8() const { return name_ == "UTF-8"; }
  /// Whether bytes below 128 are always ASCII, so that a file can be cut into cells before it is decoded.
  bool can_cut_first() const { return is_utf8() || !table_.empty(); }

  struct Progress {
    std::size_t used = 0;
    /// It stopped at a byte that is wrong, rather than at the end or at a character that the end cuts short.
    bool is_faulty = false;
  };
  /// Appends as much as can be decoded.
  Progress decode(std::string_view bytes, Bytes& out);

 private:
  /// Up to three bytes of UTF-8, then their number; 0 for a byte with no meaning.
  using Character = std::array<char, 4>;

  void tabulate(std::string_view name);
  Progress convert(std::string_view bytes, Bytes& out);

  std::string name_;
  std::shared_ptr<void> converter_;
  std::vector<Character> table_;
};

/// The encoding of a table, and how it came to be known.
struct TableEncoding {
  /// For text that is not valid in it, at `place` of `source`: throws NotUtf8 if UTF-8 was a guess.
  Error fault(const Source& source, std::int64_t place) const;

  std::string name = "UTF-8";
  bool is_assumed = true;
};

}  // namespace pql
