#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/datum.h"

namespace pql {

struct Context;
struct LookupTable;

/// What a model knows of one of its lookup tables, by the numbers of the columns.
struct TableTraits {
  /// A key cell with this text matches any key.
  std::map<std::size_t, std::string> wildcards;
  std::set<std::size_t> yes_no_columns;
  bool has_only_names = false;
};

/// Why a value in a model is not known. It is kept in the value's place, and thrown out of an expression that needs it.
enum class Unknown : std::uint8_t {
  /// The model does not give it, or nobody has asked for it.
  not_given,
  /// It rests on an error, which has been reported.
  faulty,
  /// It rests on a function that pql does not know.
  function,
  /// It rests on a file that is absent.
  file,
  /// It rests on the fragments, which were not given.
  fragments,
  /// It rests on the rows of the table `fragments`, of which only the names have been loaded.
  fragment_rows,
};

/// What the functions that need a model ask of it. Each fails with an evaluation error.
class ModelAccess {
 public:
  virtual ~ModelAccess() = default;

  /// Null for a table that the model did not define.
  virtual const TableTraits* traits_of(const LookupTable& table) const = 0;
  /// For a table that the model has but could not read.
  virtual Unknown why_unread(std::string_view table) const = 0;
  /// Those defined so far.
  virtual std::vector<std::string> curve_names() const = 0;
  virtual std::vector<Point> curve(std::string_view id, Context& context) const = 0;
  virtual std::vector<Point> attribute_with_id(std::string_view id, Context& context) const = 0;
  virtual std::vector<Point> attribute_with_label(std::string_view label) const = 0;
  /// For all treatments, or those with these labels.
  virtual std::vector<Point> operable(Curve curve, std::optional<List> treatments) const = 0;
};

}  // namespace pql
