#include "core/number_text.h"

#include <cmath>

#include "support/support.h"

namespace pql::test {
namespace {

TEST(NumberText, TheQuickAndTheGeneralWayGiveTheSameDigits) {
  check_property(3000, [] {
    const double digits =
        static_cast<double>(pick(1'000'000'000)) * static_cast<double>(1 + pick(2) * pick(1'000'000'000));
    double value = digits / 1e9 * std::pow(10, static_cast<int>(pick(24)) - 12);
    if (pick(2) == 0) value = std::round(value * 1e4) / 1e4;
    if (value < 1e-6 || value >= 1e21) return;
    const Decimal general(value);
    require_equal(general.fixed(std::max(general.places(), 1)), cell_number(value), "a positive number");
    require_equal("-" + cell_number(value), cell_number(-value), "a negative number");
  });
}

TEST(NumberText, IntegersOfEveryLengthAreWrittenAsTheStandardLibraryWritesThem) {
  const auto require_standard = [](std::int64_t value) {
    char text[number_text_room];
    require_equal(std::to_string(value), std::string(text, write_integer(text, value)), "an integer");
  };
  check_property(3000, [&] {
    const auto power = static_cast<std::int64_t>(std::pow(10, pick(12)));
    const std::int64_t value = static_cast<std::int64_t>(pick(1'000'000'000)) % power;
    for (const std::int64_t each : {value, -value, power, power - 1, power + value}) require_standard(each);
  });
}

}  // namespace
}  // namespace pql::test
