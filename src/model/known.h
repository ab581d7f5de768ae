// The one way in which a model says that it does not know something.
#pragma once

#include <cassert>
#include <optional>

#include "model/xml/xml.h"
#include "tree/model_access.h"

namespace pql {

/// A value, or the reason why there is none.
template <class T>
class Known {
 public:
  Known(T value) : value_(std::move(value)) {}
  Known(Unknown reason = Unknown::not_given) : why_(reason) {}

  explicit operator bool() const { return value_.has_value(); }
  // NOLINTBEGIN(bugprone-unchecked-optional-access): the caller checks, as for an optional
  const T& operator*() const { return *value_; }
  T& operator*() { return *value_; }
  const T* operator->() const { return &*value_; }
  T* operator->() { return &*value_; }
  // NOLINTEND(bugprone-unchecked-optional-access)
  T value_or(T otherwise) const& { return value_.value_or(std::move(otherwise)); }
  T value_or(T otherwise) && { return std::move(value_).value_or(std::move(otherwise)); }

  Unknown why() const {
    assert(!value_);
    return why_;
  }
  /// Without the reason.
  const std::optional<T>& maybe() const { return value_; }

 private:
  std::optional<T> value_;
  Unknown why_ = Unknown::not_given;
};

/// A part of the model that is not known.
struct Gap {
  SourceLocation place;
  Unknown why;
};

}  // namespace pql
