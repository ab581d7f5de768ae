// Chooses dBase fields that hold a table's values whole.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/writer.h"

namespace pql {

/// One field: it measures every value first, and then stores each.
class FieldDesign {
 public:
  explicit FieldDesign(const OutputField& column);

  /// Throws, without saying where, for a value that dBase cannot hold.
  void measure(std::string_view cell);
  StoredField field() const;
  void store(std::optional<std::string_view> cell, const StoredField& field, Bytes& record) const;

 private:
  Type type_;
  StoredField least_;
  /// Of text, or of a number written with an exponent.
  std::size_t longest_ = 1;
  /// Of a number written out in full: the characters before its point, and after.
  std::size_t whole_ = 1;
  std::size_t decimals_ = 0;
};

/// Names of at most 10 bytes that differ even when case is ignored. A name that is already fit stays.
std::vector<std::string> dbf_field_names(const std::vector<OutputField>& columns);

}  // namespace pql
