#include "table/packed_rows.h"

#include "core/hash.h"

namespace pql {
namespace {

constexpr std::uint32_t missing_mark = UINT32_MAX;

template <class T>
void put(Bytes& out, T value) {
  out.append({reinterpret_cast<const char*>(&value), sizeof value});
}

template <class T>
bool take(std::string_view& packed, T& value) {
  if (packed.size() < sizeof value) return false;
  value = load_unaligned<T>(packed.data());
  packed.remove_prefix(sizeof value);
  return true;
}

}  // namespace

void pack_rows(const OutputRows& rows, Bytes& out) {
  for (const std::uint32_t row : rows.rows) {
    put(out, rows.block.place(rows.first + row));
    for (const OutputCells& column : rows.columns) {
      const Datum cell = column.text.at(row);
      put(out, cell.is_missing() ? missing_mark : static_cast<std::uint32_t>(cell.string().size()));
      out.append(cell.string());
    }
  }
}

bool unpack_row(std::string_view& packed, PackedRow& row) {
  std::string_view rest = packed;
  if (!take(rest, row.place)) return false;
  for (std::optional<std::string_view>& cell : row.cells) {
    std::uint32_t size = 0;
    if (!take(rest, size) || (size != missing_mark && size > rest.size())) return false;
    cell = size == missing_mark ? std::nullopt : std::optional(rest.substr(0, size));
    rest.remove_prefix(size == missing_mark ? 0 : size);
  }
  packed = rest;
  return true;
}

}  // namespace pql
