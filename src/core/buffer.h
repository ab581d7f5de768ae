#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <span>
#include <string_view>
#include <tuple>

namespace pql {

/// A growing array of trivial items that, unlike std::vector, never initialises them.
/// At least `padding` items past the end may be read or overwritten, so loops can work in whole vectors.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  static constexpr std::size_t padding = 128;

  Buffer() { grow(0); }

  T* data() { return items_.get(); }
  const T* data() const { return items_.get(); }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](std::size_t i) { return items_[i]; }
  const T& operator[](std::size_t i) const { return items_[i]; }

  void clear() { size_ = 0; }
  T* resize(std::size_t size) {
    if (size > capacity_) grow(size);
    size_ = size;
    return data();
  }

  /// Where up to `count` more items may be written; `extend_to` then says where they ended.
  T* room_for(std::size_t count) {
    if (size_ + count > capacity_) grow(size_ + count);
    return data() + size_;
  }
  void extend_to(const T* end) { size_ = static_cast<std::size_t>(end - data()); }

  void push_back(T item) {
    *room_for(1) = item;
    ++size_;
  }
  void append(std::span<const T> items) { extend_to(std::ranges::copy(items, room_for(items.size())).out); }

 private:
  [[gnu::noinline]] void grow(std::size_t needed) {
    // realloc moves a large array by its pages, without a second copy. An empty one has nothing worth moving.
    const std::size_t capacity = std::max(needed, capacity_ + capacity_ / 2);
    const std::size_t bytes = (capacity + padding) * sizeof(T);
    void* const items = empty() ? std::malloc(bytes) : std::realloc(items_.get(), bytes);
    if (items == nullptr) throw std::bad_alloc();
    if (!empty()) std::ignore = items_.release();  // realloc has taken it over
    items_.reset(static_cast<T*>(items));
    capacity_ = capacity;
  }

  struct Free {
    void operator()(T* items) const { std::free(items); }
  };

  std::unique_ptr<T[], Free> items_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

class Bytes : public Buffer<char> {
 public:
  void append(std::string_view text) { Buffer::append(std::span<const char>(text)); }
  /// For a few dozen bytes that lie in another buffer, whose padding lets them be copied in whole vectors.
  void append_short(std::string_view text) {
    constexpr std::size_t step = 32;
    char* const out = room_for(text.size());
    for (std::size_t at = 0; at < text.size(); at += step) std::memcpy(out + at, text.data() + at, step);
    extend_to(out + text.size());
  }
  std::string_view view() const { return {data(), size()}; }
};

}  // namespace pql
