// Text in other encodings, turned into UTF-8.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "core/buffer.h"
#include "core/os.h"
#include "table/source.h"
#include "table/text/wide_text.h"

namespace pql {

/// The usual name for any spelling that `--encoding` or a .cpg file may use: `ANSI 1252` is `Windows-1252`.
std::string canonical_encoding(std::string_view spelling);

/// Windows-1252, in which a cell that is valid UTF-8 stays so. Files get like that when rows are pasted together.
constexpr std::string_view mixed_encoding = "Windows-1252 or UTF-8";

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

  using Progress = os::CodePage::Progress;
  /// Appends as much as can be decoded. Unless this `ends_text`, the next call goes on in the same state.
  Progress decode(std::string_view bytes, Bytes& out, bool ends_text = true);

 private:
  /// Up to three bytes of UTF-8, then their number; 0 for a byte with no meaning.
  using Character = std::array<char, 4>;

  void tabulate(os::CodePage& page);
  Progress decode_by_table(std::string_view bytes, Bytes& out) const;

  bool keeps_utf8_;
  std::string name_;
  // At most one of these three is in use.
  std::optional<WideText> wide_;
  std::optional<os::CodePage> page_;
  std::vector<Character> table_;
};

/// The encoding of a table, and how it came to be known.
struct TableEncoding {
  /// For text that is not valid in it, at `location` of `source`: throws NotUtf8 if UTF-8 was a guess.
  Error fault(const Source& source, RowLocation location) const;

  std::string name = "UTF-8";
  bool is_assumed = true;
};

}  // namespace pql
