// A track is a stratum that a block starts in, or that treatments lead to, with its number.
#pragma once

#include "model/eval/strata.h"

namespace pql {

struct TrackTreatment {
  /// Its position among the stratum's treatments.
  std::size_t index = 0;
  /// Its ages, as far as the track's last. There is at least one range.
  AgeRanges ages;
};

struct Track {
  std::size_t stratum = 0;
  /// The treatments that first led to it.
  std::size_t rotations = 0;
  double last_age = 0;
  /// By label, without those that are possible at none of its ages.
  std::vector<TrackTreatment> treatments;
};

struct Tracks {
  /// In the order of their blocks.
  std::vector<const Stand*> stands;
  /// In the order in which the files list them, which is not always that of their numbers.
  std::vector<Track> all;
  /// For each stratum its track's number, from 1, or 0 if it has none.
  std::vector<std::size_t> numbers;
};

Tracks number_tracks(const Strata& strata);

}  // namespace pql
