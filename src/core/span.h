#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/problems/problem.h"

namespace pql {

/// A range of bytes in an expression's source.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  static Span between(std::size_t begin, std::size_t end) {
    return {static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
  }
  Span through(Span last) const { return {begin, last.end}; }
  std::string_view in(std::string_view source) const { return source.substr(begin, end - begin); }

  friend bool operator==(Span, Span) = default;
};

/// Points `diagnostic` at a part of `source`.
inline void locate(Diagnostic& diagnostic, std::string_view source, Span span) {
  diagnostic.source = source;
  diagnostic.offset = span.begin;
  diagnostic.length = span.end - span.begin;
  diagnostic.location = location_in(source, span.begin, span.end);
}

/// A fix that puts `text` in the place of a part of `source`.
inline Fix replacement(std::string title, std::string_view source, Span span, std::string text) {
  return {.title = std::move(title), .edits = {{location_in(source, span.begin, span.end), std::move(text)}}};
}

/// Texts to put in the place of parts of a source, which do not overlap. An empty span is an insertion.
using SpanEdits = std::vector<std::pair<Span, std::string>>;

/// The part `whole` of a source, with those edits made.
inline std::string edited(std::string_view source, Span whole, SpanEdits edits) {
  std::ranges::stable_sort(edits, {}, [](const auto& edit) { return edit.first.begin; });
  std::string text;
  for (const auto& [span, added] : edits)
    text.append(Span{std::exchange(whole.begin, span.end), span.begin}.in(source)).append(added);
  return text.append(whole.in(source));
}

inline Error located(Error error, std::string_view source, Span span) {
  locate(error, source, span);
  return error;
}

}  // namespace pql
