// The layout of a dBase or FoxPro table.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/os.h"
#include "table/source.h"

namespace pql {

constexpr std::size_t dbf_descriptor_bytes = 32;
constexpr char dbf_header_end = 0x0D;
constexpr char dbf_file_end = 0x1A;
constexpr char dbf_deleted = '*';

struct DbfField {
  /// Its value is in the memo file.
  bool is_memo() const;

  char letter = 'C';
  std::size_t width = 0;
  std::size_t decimals = 0;
  /// In the table's encoding.
  std::string name;
  std::size_t offset = 0;
  /// Visual FoxPro: positions in the record, in bits, of the flags for a null and for a short variable-length value.
  std::optional<std::size_t> null_bit;
  std::optional<std::size_t> length_bit;
};

struct DbfHeader {
  bool is_visual_foxpro() const { return version >= 0x30 && version <= 0x32; }

  std::uint8_t version = 0;
  std::uint8_t language_driver = 0;
  /// Deleted ones too.
  std::uint64_t records = 0;
  std::size_t header_bytes = 0;
  std::size_t record_bytes = 0;
  /// Without the hidden field of flags.
  std::vector<DbfField> fields;
  /// Whole records after those that the header counts.
  std::uint64_t uncounted_records = 0;
};

/// Refuses, by name, a file that is damaged, truncated or of another layout.
DbfHeader read_dbf_header(const os::File& file, const std::string& name);

/// The header of a dBase III table whose fields have their offsets. Throws when the table would be too large.
std::string dbf_header_bytes(const std::vector<DbfField>& fields, std::uint64_t records);

/// Empty when the language driver states none that is known.
std::string code_page_of(std::uint8_t language_driver);

}  // namespace pql
