#include <rapidcheck.h>

#include "support/support.h"

namespace pql::test {

void check_property(int cases, const std::function<void()>& property) {
  rc::detail::TestParams parameters;
  parameters.seed = property_seed();
  parameters.maxSuccess = cases;
  const rc::detail::TestResult result =
      rc::detail::checkTestable([&] { property(); }, rc::detail::TestMetadata(), parameters);
  if (const auto* failure =
          result.is<rc::detail::FailureResult>() ? &result.get<rc::detail::FailureResult>() : nullptr) {
    FAIL() << failure->description;
  }
  ASSERT_TRUE(result.is<rc::detail::SuccessResult>());
}

std::size_t pick(std::size_t count) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, count));
}

void require_equal(const std::string& expected, const std::string& actual, const std::string& context) {
  if (expected != actual) RC_FAIL(context + "\nexpected: " + expected + "\nactual:   " + actual);
}

}  // namespace pql::test
