// A made-up forest inventory. Stand i is the same on every machine.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/hash.h"

namespace pql::bench {

constexpr std::string_view fmus[] = {"Wabigoon", "Kenora",   "Nipigon", "Hearst",
                                     "Abitibi",  "Pineland", "Caribou", "Spanish"};
constexpr std::string_view accented_fmus[] = {"Côte-Nord", "Kenora",     "Gaspésie", "Hearst", "Abitibi-Témiscamingue",
                                              "Pineland",  "Lanaudière", "Mauricie"};
constexpr std::string_view species_codes[] = {"SB", "PJ", "BF", "PO", "BW", "SW", "CE", "LA", "PW", "PR"};
constexpr std::string_view land_types[] = {"FOREST", "FOREST", "FOREST", "RESERVE", "PROTECTED", "WETLAND"};

/// Random numbers below a bound.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : state_(mix(seed)) {}
  std::uint64_t below(std::uint64_t bound) { return (state_ = mix(state_)) % bound; }
  int integer_below(int bound) { return static_cast<int>(below(static_cast<std::uint64_t>(bound))); }

 private:
  std::uint64_t state_;
};

struct Stand {
  explicit Stand(std::uint64_t number) : id(number) {
    Draws draws(number);
    code = number * 0x9E3779B97F % (std::uint64_t{1} << 40);  // an odd factor keeps the codes distinct
    fmu = draws.below(std::size(fmus));
    // The three species of the filter make up two fifths of the stands.
    species = species_codes[draws.below(5) < 2 ? draws.below(3) : 3 + draws.below(7)];
    age = draws.integer_below(200);
    area = (100 + draws.integer_below(24900)) / 1000.0;
    volume = draws.integer_below(4000) / 10.0;
    height = draws.integer_below(350) / 10.0;
    stocking = (10 + draws.integer_below(90)) / 100.0;
    site_class = draws.integer_below(5);
    land_type = land_types[draws.below(std::size(land_types))];
  }

  std::uint64_t id;
  std::uint64_t code;
  std::size_t fmu;
  std::string_view species;
  int age;
  double area;
  double volume;
  double height;
  double stocking;
  int site_class;
  std::string_view land_type;
};

}  // namespace pql::bench
