// The curves of the tracks: cut to the ages that a track has, thinned, and numbered by first use.
#pragma once

#include <unordered_map>

#include "model/csv_lines.h"

namespace pql {

/// With 2 decimals below 5,000, 3 below 500 and so on to 7, without trailing zeros. From 5,000 on it is Java's text.
std::string track_number(double value);

class TrackCurves {
 public:
  /// Each new curve is written to `out`.
  explicit TrackCurves(CsvLines& out) : out_(out) {}

  std::size_t feature(Curve source, double last_age);
  std::size_t product(Curve source, double begin, double end, double last_age);

 private:
  /// 128 bits stand for a curve, since the curves themselves may not fit in memory.
  using Fingerprint = std::pair<std::uint64_t, std::uint64_t>;
  struct FirstHalf {
    std::size_t operator()(const Fingerprint& print) const { return print.first; }
  };
  using Numbers = std::unordered_map<Fingerprint, std::size_t, FirstHalf>;

  static Fingerprint fingerprint(std::string_view bytes);
  std::size_t number_of(Curve cut);

  CsvLines& out_;
  /// Most curves come many times, and are thinned only the first.
  Numbers by_points_;
  /// Different curves may still be written alike.
  Numbers by_text_;
  Bytes text_;
};

}  // namespace pql
