#include <fmt/format.h>

#include "support/support.h"

namespace pql::test {
namespace {

const Schema two_columns{{"I", Type::integer()}, {"S", Type::string()}};

/// By both evaluators.
std::string on_a_row(const std::string& source) {
  Evaluator evaluator(compile(source, two_columns));
  const std::vector<Value> row{3, "ab"};
  const Batch batch{70,
                    {Column::of_values(Type::integer(), std::vector(70, row[0])),
                     Column::of_values(Type::string(), std::vector(70, row[1]))}};
  std::string text = evaluator.evaluate(row).text();
  EXPECT_EQ(evaluator.evaluate(batch).at(69).text(), text);
  return text;
}

void expect_limit(const std::string& source, std::string_view named, const Options& options = {}) {
  const Error error = error_of([&] { evaluate(source, options); });
  EXPECT_EQ(error.kind, ErrorKind::limit) << error.message;
  EXPECT_TRUE(mentions(error.message, named)) << error.message;
}

TEST(Limits, LongFlatChainsWork) {
  constexpr std::size_t terms = 100'000;
  EXPECT_EQ(on_a_row(repeated("I = 1 or ", terms) + "I = 3"), "true");
  EXPECT_EQ(on_a_row(repeated("I + 1 - ", terms / 2) + "0"), "-99994");
  EXPECT_EQ(on_a_row("length(" + repeated("S + ", terms) + "'')"), "200000");
  EXPECT_EQ(on_a_row(repeated("I; ", terms) + "S"), "ab");
  EXPECT_EQ(on_a_row("size({" + repeated("I * 2, ", terms / 10) + "1})"), "10001");
  EXPECT_EQ(evaluate(repeated("1 + ", terms) + "0.5").text(), "100000.5");
}

TEST(Limits, NestingWorksUpToTheLimitAndNoFurther) {
  const std::pair<const char*, const char*> brackets[] = {
      {"(", ")"}, {"abs(", ")"}, {"- ", ""}, {"{", "}"}, {"if(true, 1, ", ")"}};
  for (const auto& [open, close] : brackets) {
    EXPECT_NO_THROW(on_a_row(repeated(open, 256) + "I" + repeated(close, 256))) << open;
    expect_limit(repeated(open, 257) + "1" + repeated(close, 257), "256 levels");
    expect_limit(repeated(open, 200'000), "256 levels");
  }
}

TEST(Limits, EveryLevelOfPrecedenceAtEveryLevelOfNestingFitsTheStack) {
  const std::string chain = repeated(" * 1", 20);
  const std::string open = "0; false or true and 0 = 1 | 0 ^ 1 & 1 << 0 + 0 * (";
  EXPECT_EQ(error_of([&] { compile(repeated(open, 256) + "I" + repeated(")", 256), two_columns); }).kind,
            ErrorKind::type);
  EXPECT_EQ(on_a_row(repeated("(0 | 0 ^ -1 & 0 + ", 255) + "I" + repeated(chain + " << 0)", 255)), "3");
}

TEST(Limits, EachEndsInAnErrorThatNamesIt) {
  expect_limit(std::string((4 << 20) + 1, ' '), "4 MiB");
  expect_limit("setVar('s', 'x');" + repeated("setVar('s', getVar('s') + getVar('s'));", 40), "64 MiB");
  expect_limit("format('%2000000000d', 1)", "64 MiB");
  expect_limit("format('%.99999999999999999999f', 1)", "64 MiB");
  expect_limit("replaceall(format('%100000s', ''), ' ', format('%100000s', ''))", "64 MiB");
  expect_limit("matches('" + repeated("a", 60) + "b', '(a+)+(?<=c)')", "regular-expression");
  std::string lists = "setVar('l0', {1});";
  for (int i = 0; i < 60; ++i) lists += fmt::format("setVar('l{1}', {{getVar('l{0}'), getVar('l{0}')}});", i, i + 1);
  expect_limit(lists, "64 MiB");
}

TEST(Limits, AnEvalThatCallsItselfEnds) {
  Options options;
  options.constants = {{"DIRECT", "eval(DIRECT) + eval(DIRECT)"},
                       {"COMPUTED", "asint(eval(COMPUTED + left('', row())))"},
                       {"TABLED", "tablemap('t', 'K', 1, TABLED)"},
                       {"WIDE0", "1"}};
  options.tables["t"] = std::make_shared<LookupTable>(LookupTable{{{"K", Type::integer()}}, {{1}}});
  for (const char* name : {"DIRECT", "COMPUTED", "TABLED"})
    expect_limit(fmt::format("eval({})", name), "256 levels", options);
  for (int i = 0; i < 60; ++i)
    options.constants[fmt::format("WIDE{}", i + 1)] = fmt::format("eval(WIDE{0}) * eval(WIDE{0})", i);
  options.limits.expression_bytes = 1 << 16;
  expect_limit("eval(WIDE60)", "65536 bytes", options);
}

TEST(Limits, ABatchOfLargeStringsIsEvaluatedInSmallerWindows) {
  EXPECT_EQ(on_a_row("length(format('%500000s', S) + I)"), "500001");
}

}  // namespace
}  // namespace pql::test
