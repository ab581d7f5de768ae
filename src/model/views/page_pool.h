// The report's curves and lists, each stored once.
//
// They are lines of JSON that the page parses only when it shows them, and that refer to each other by their numbers.
// Most curves of a large model are multiples of a few, so a curve is a line and a factor.
#pragma once

#include <unordered_map>

#include "model/listings/listings.h"

namespace pql {

/// So that no text in it can end the page's `script` element.
std::string safe_in_html(std::string_view json);

class PagePool {
 public:
  /// The page finds line n in its element number n / 256.
  static constexpr std::size_t lines_per_element = 256;

  explicit PagePool(TextSink write) : write_(std::move(write)) {}

  std::size_t add(std::string_view json);
  /// For a line that is likely to come again.
  std::size_t add_once(const std::string& json);
  /// `[[label, curve, factor], ...]`. A curve is `[ages, [values]]`, or null if it is not known.
  std::size_t add_labels(const std::vector<LabelledCurve>& curves);
  void finish();

 private:
  struct Shape {
    std::vector<Point> points;
    std::size_t line = 0;
  };

  std::pair<std::size_t, double> add_curve(Curve points);

  TextSink write_;
  std::string element_;
  std::size_t lines_ = 0;
  std::unordered_map<std::string, std::size_t> known_;
  std::unordered_map<std::uint64_t, Shape> shapes_;
};

}  // namespace pql
