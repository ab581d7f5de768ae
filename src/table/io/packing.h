// Puts values into bytes, and takes them out again in the same order. The caller knows that they are there.
#pragma once

#include <bit>
#include <cassert>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/buffer.h"
#include "core/hash.h"

namespace pql {

template <class T>
void put_all(Bytes& out, std::span<const T> items) {
  out.append({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}

template <class T>
void put(Bytes& out, const T& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  char* const start = out.room_for(sizeof value);
  std::memcpy(start, &value, sizeof value);
  out.extend_to(start + sizeof value);
}

/// Over bytes that are already there.
template <class T>
void put_at(char* place, const T& value) {
  std::memcpy(place, &value, sizeof value);
}

/// Swaps a number into big-endian order, or out of it.
inline std::uint16_t big_endian(std::uint16_t value) { return __builtin_bswap16(value); }
inline std::uint32_t big_endian(std::uint32_t value) { return __builtin_bswap32(value); }
inline std::uint64_t big_endian(std::uint64_t value) { return __builtin_bswap64(value); }

template <class T>
T load_big_endian(const char* bytes) {
  return big_endian(load_unaligned<T>(bytes));
}

/// With its length before it.
inline void put_text(Bytes& out, std::string_view text) {
  put(out, static_cast<std::uint32_t>(text.size()));
  out.append(text);
}

inline std::string_view take_bytes(std::string_view& bytes, std::size_t count) {
  assert(count <= bytes.size());
  const std::string_view taken(bytes.data(), count);
  bytes.remove_prefix(count);
  return taken;
}

template <class T>
T take(std::string_view& bytes) {
  return load_unaligned<T>(take_bytes(bytes, sizeof(T)).data());
}

template <class T>
void take_into(std::string_view& bytes, std::size_t count, Buffer<T>& out) {
  if (count == 0) return;
  std::memcpy(out.room_for(count), take_bytes(bytes, count * sizeof(T)).data(), count * sizeof(T));
  out.resize(out.size() + count);
}

inline std::string_view take_text(std::string_view& bytes) { return take_bytes(bytes, take<std::uint32_t>(bytes)); }

}  // namespace pql
