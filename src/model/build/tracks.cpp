// On first meeting a stratum, the Matrix Builder numbers the strata that its treatments lead to, and then visits each
// of those, depth first. If 5 leads to 6 and 7, and 6 leads to 8, the tracks are listed as 5, 6, 8, 7.
#include "model/build/tracks.h"

#include <cmath>

namespace pql {
namespace {

Track make_track(const Strata& strata, std::size_t index, std::size_t rotations) {
  const Stratum& stratum = strata.all[index];
  const Known<double> breakup = stratum.succession ? stratum.succession->breakup : Unknown::not_given;
  Track track{index, rotations, breakup ? std::ceil(*breakup) - 1 : strata.last_age};
  for (std::size_t i = 0; i < stratum.treatments.size(); ++i) {
    AgeRanges ages = stratum.treatments[i].ages.value_or(AgeRanges());
    std::erase_if(ages, [&](const auto& range) { return range.first > track.last_age; });
    if (ages.empty()) continue;
    ages.back().second = std::min(ages.back().second, track.last_age);
    track.treatments.push_back({i, std::move(ages)});
  }
  std::ranges::stable_sort(track.treatments, {}, [&](const TrackTreatment& each) -> const std::string& {
    return stratum.treatments[each.index].label;
  });
  return track;
}

}  // namespace

Tracks number_tracks(const Strata& strata) {
  Tracks tracks{.stands = sorted_by_block(strata.inventory.stands),
                .numbers = std::vector<std::size_t>(strata.all.size())};
  std::size_t count = 0;
  std::vector<Track> waiting;
  const auto meet = [&](std::size_t stratum, std::size_t rotations) {
    if (tracks.numbers[stratum] != 0) return;
    tracks.numbers[stratum] = ++count;
    waiting.push_back(make_track(strata, stratum, rotations));
  };
  for (const Stand* stand : tracks.stands) {
    for (const Part part : strata.parts_of(*stand)) {
      for (meet(part.stratum, 0); !waiting.empty();) {
        const Track& track = tracks.all.emplace_back(std::move(waiting.back()));
        waiting.pop_back();
        const auto earlier = static_cast<std::ptrdiff_t>(waiting.size());
        for (const TrackTreatment& treatment : track.treatments) {
          if (const auto next = strata.all[track.stratum].treatments[treatment.index].next_stratum)
            meet(*next, track.rotations + 1);
        }
        std::reverse(waiting.begin() + earlier, waiting.end());
      }
    }
  }
  return tracks;
}

}  // namespace pql
