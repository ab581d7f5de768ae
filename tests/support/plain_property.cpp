// Property tests where RapidCheck cannot be had. A failure is not shrunk.
#include <random>
#include <stdexcept>

#include "support/support.h"

namespace pql::test {
namespace {

std::mt19937_64 choices;

}  // namespace

void check_property(int cases, const std::function<void()>& property) {
  choices.seed(property_seed());
  for (int i = 1; i <= cases; ++i) {
    try {
      property();
    } catch (const std::exception& failure) {
      FAIL() << "case " << i << ": " << failure.what();
    }
  }
}

std::size_t pick(std::size_t count) { return choices() % count; }

void require_equal(const std::string& expected, const std::string& actual, const std::string& context) {
  if (expected != actual) throw std::runtime_error(context + "\nexpected: " + expected + "\nactual:   " + actual);
}

}  // namespace pql::test
