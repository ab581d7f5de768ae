// Comparing, copying and checking the library's inner form of a value.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "core/arena.h"
#include "pql/detail/datum.h"
#include "pql/type.h"

namespace pql {

using detail::Datum;
using Tag = Datum::Tag;
using List = std::span<const Datum>;
using Curve = std::span<const Point>;

constexpr Tag tag_of(Type type) { return static_cast<Tag>(static_cast<int>(type.kind()) + 1); }

/// The language's `=` on two values of one type: NaN equals nothing.
bool equal(Datum left, Datum right);
/// Equal values have equal hashes.
std::uint64_t hash(Datum value);
/// A total order on values of one type, as Java sorts: -0.0 before 0.0, and NaN last.
bool sorts_before(Datum left, Datum right);

/// A copy whose contents live in `arena`.
Datum copy_into(Arena& arena, Datum value);
/// The bytes that `copy_into` would take. Counting stops soon after `enough`.
std::size_t deep_size(Datum value, std::size_t enough);

/// Whether a value whose type was not known beforehand is of `type`. A missing value is of every type.
bool has_type(Datum value, Type type);
/// The type that a present value shows. An empty list shows `list<string>`.
Type type_of(Datum value);
/// `an integer`, `a list<string>`.
std::string with_article(Type type);

/// Throws an evaluation error unless there is a point and x is finite and rising.
void check_curve(Curve points);

}  // namespace pql
