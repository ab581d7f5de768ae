#include "core/vector.h"
#include "support/support.h"

namespace pql::test {
namespace {

TEST(AssertionsDeathTest, AValueCannotBeReadAsAnotherType) {
#ifdef NDEBUG
  GTEST_SKIP() << "assertions are on in scripts/test sanitized";
#else
  EXPECT_DEATH(Datum(1.5).string(), "Assertion");
  EXPECT_DEATH(Vector::of(Spans()).as<double>(), "Assertion");
#endif
}

}  // namespace
}  // namespace pql::test
