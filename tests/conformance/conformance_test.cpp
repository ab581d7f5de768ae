#include "core/access.h"
#include "core/value_text.h"
#include "support/support.h"

namespace pql::test {
namespace {

std::string outcome(const std::string& source) {
  try {
    const Value value = evaluate(source);
    const std::string quote = value.type() == Type::string() ? "\"" : "";
    return value.type().name() + " " + (value.is_missing() ? "<missing>" : quote + value.text() + quote);
  } catch (const Error& error) {
    return "error " + std::string(name_of(error.kind));
  }
}

class Conformance : public testing::TestWithParam<const char*> {};

TEST_P(Conformance, EachExpressionGivesItsResult) {
  for (const auto& fields : read_cases(std::string("conformance/") + GetParam() + ".tsv")) {
    EXPECT_EQ(outcome(fields.at(0)), fields.at(1) + " " + fields.at(2)) << fields[0];
  }
}

INSTANTIATE_TEST_SUITE_P(Files, Conformance, testing::Values("operators", "functions", "edges"),
                         [](const auto& file) { return file.param; });

TEST(Descriptors, EachExampleGivesItsResult) {
  for (const FunctionInfo& info : functions()) {
    EXPECT_TRUE(!info.examples.empty() || info.summary.starts_with("Not available")) << info.names[0];
    for (const auto& [source, result] : info.examples) {
      if (result.empty()) continue;
      EXPECT_EQ(literal_of(Access::datum(evaluate(source))), result) << source;
    }
  }
}

TEST(Descriptors, TheExamplesThatNeedATableCompile) {
  const Schema schema{
      {"SPECIES", Type::string()}, {"AGE", Type::integer()}, {"RULE", Type::string()}, {"Area (ha)", Type::number()}};
  Options options;
  options.tables["prices"] =
      std::make_shared<LookupTable>(LookupTable{{{"SPECIES", Type::string()}, {"PRICE", Type::number()}}, {}});
  options.tables["seral"] =
      std::make_shared<LookupTable>(LookupTable{{{"FROM_AGE", Type::integer()}, {"STAGE", Type::string()}}, {}});
  options.tables["yields"] = std::make_shared<LookupTable>(
      LookupTable{{{"SPECIES", Type::string()}, {"AGE", Type::integer()}, {"VOLUME", Type::number()}}, {}});
  for (const FunctionInfo& info : functions()) {
    if (info.names[0] == "area" || info.family == "Models") continue;  // tested with a shapefile and a model
    for (const FunctionInfo::Example& example : info.examples)
      EXPECT_NO_THROW(compile(example.source, schema, options)) << example.source;
  }
}

}  // namespace
}  // namespace pql::test
