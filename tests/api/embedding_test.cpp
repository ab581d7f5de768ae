#include <clocale>
#include <stdexcept>
#include <thread>

#include "support/support.h"

namespace pql::test {
namespace {

const Schema stands{{"AGE", Type::integer()}, {"AREA", Type::number()}, {"SPECIES", Type::string()}};

TEST(Embedding, AnExpressionReportsItsTypeAndColumns) {
  const Expression expression = compile("SPECIES in 'SB,SW' and AGE ge 80", stands);
  EXPECT_EQ(expression.type(), Type::boolean());
  EXPECT_EQ(expression.columns(), (std::vector<std::size_t>{0, 2}));
  EXPECT_EQ(compile("AGE", stands, {.result_type = Type::number()}).type(), Type::number());
  EXPECT_EQ(error_of([] { compile("AGE", stands, {.result_type = Type::boolean()}); }).kind, ErrorKind::type);
}

TEST(Embedding, NamesAreStrict) {
  EXPECT_EQ(error_of([] { compile("age", stands); }).kind, ErrorKind::name);
  EXPECT_EQ(error_of([] { compile("1", stands, {.constants = {{"AGE", 1}}}); }).kind, ErrorKind::name);
}

TEST(Embedding, ARowIsCheckedAgainstTheSchema) {
  Evaluator evaluator(compile("AGE * AREA", stands));
  EXPECT_EQ(shown(evaluator.evaluate(std::vector<Value>{3, 2, Value()})), "number 6.0");
  EXPECT_EQ(shown(evaluator.evaluate(std::vector<Value>{Value(), 2.0, ""})), "number missing");
  EXPECT_EQ(error_of([&] { evaluator.evaluate(std::vector<Value>{3.0, 2.0, ""}); }).kind, ErrorKind::usage);
  EXPECT_EQ(error_of([&] { evaluator.evaluate(std::vector<Value>{3, 2.0}); }).kind, ErrorKind::usage);
}

TEST(Embedding, ABatchBorrowsArrowBuffers) {
  const std::int32_t ages[] = {90, 0, 70};
  const std::uint8_t known = 0b101;
  const std::int32_t offsets[] = {2, 4, 6, 8};
  const Batch batch{3, {Column::of_integers(ages, &known), {}, Column::of_strings(offsets, "..SBPJSW")}};
  const Column labels = Evaluator(compile("SPECIES + AGE", stands)).evaluate(batch);
  EXPECT_EQ(labels.bytes(), "SB90SW70");
  EXPECT_EQ(labels.offsets()[2], 4);
  EXPECT_EQ(labels.validity()[0] & 7, known);
  EXPECT_EQ(Evaluator(compile("SPECIES = 'PJ'", stands)).evaluate(batch).validity(), nullptr);
  EXPECT_EQ(error_of([&] { Evaluator(compile("AREA", stands)).evaluate(batch); }).kind, ErrorKind::usage);
}

TEST(Embedding, UnsoundValuesAreRefused) {
  const std::int32_t beyond[] = {0, 9};
  const std::int32_t inside_character[] = {0, 1, 2};
  EXPECT_EQ(error_of([&] { Column::of_strings(beyond, "ab"); }).kind, ErrorKind::usage);
  EXPECT_EQ(error_of([&] { Column::of_strings(inside_character, "é"); }).kind, ErrorKind::usage);
  EXPECT_EQ(error_of([] { static_cast<void>(Value("\xFF")); }).kind, ErrorKind::usage);
  EXPECT_EQ(error_of([] { Value(1).as_string(); }).kind, ErrorKind::usage);
  EXPECT_EQ(error_of([] { Value::list(Type::integer(), std::vector<Value>{"a"}); }).kind, ErrorKind::usage);
}

TEST(Embedding, AValueOutlivesItsEvaluator) {
  const Value list = evaluate("{split('a,b' + row())}");
  EXPECT_EQ(list.as_list().at(0).as_list().at(1).as_string(), "b0");
}

TEST(Embedding, AnErrorNamesTheFirstRowAndItsValues) {
  std::vector<std::int32_t> ages(5000, 1);
  ages[3001] = ages[4000] = 0;
  const Error error = error_of([&] {
    Evaluator(compile("100 / AGE", stands)).evaluate(Batch{5000, {Column::of_integers(ages), {}, {}}, 10});
  });
  EXPECT_EQ(error.row, 3011);
  EXPECT_EQ(error.context, "where AGE is 0");
}

TEST(Embedding, AHostRegistersFunctionsAndTables) {
  Options options;
  options.functions = {
      {"half", {Type::number()}, Type::number(), [](std::span<const Value> x) { return Value(x[0].as_number() / 2); }},
      {"half",
       {Type::string()},
       Type::string(),
       [](std::span<const Value> x) { return Value(x[0].as_string().substr(0, 1)); }},
      {"abs", {}, Type::integer(), [](std::span<const Value>) -> Value { throw std::runtime_error("mine"); }},
      {"liar", {}, Type::integer(), [](std::span<const Value>) { return Value("text"); }}};
  options.tables["t"] = std::make_shared<LookupTable>(
      LookupTable{{{"K", Type::string()}, {"V", Type::integer()}}, {{"a", 1}, {"b", Value()}, {"a", 3}}});
  EXPECT_EQ(shown(evaluate("HALF(3) + half('ab')", options)), "string '1.5a'");
  EXPECT_EQ(shown(evaluate("half(int('x'))", options)), "number missing");
  EXPECT_EQ(error_of([&] { evaluate("half(true)", options); }).hint, "there is half(number) and half(string)");
  EXPECT_EQ(error_of([&] { evaluate("abs()", options); }).message, "abs failed: mine");
  EXPECT_EQ(error_of([&] { evaluate("liar()", options); }).kind, ErrorKind::evaluation);
  EXPECT_EQ(evaluate("tablemap('t', 'K', 'a', 'V * 10')", options).text(), "10");
  EXPECT_EQ(evaluate("tablemap('t', 'K', 'z', 'V', -1)", options).text(), "-1");
  EXPECT_EQ(evaluate("tablelist('t', 'V')", options).text(), "{1, 3}");
  EXPECT_EQ(evaluate("tablelist('t', 'K + V', 'V > 1')", options).text(), "{'a3'}");
  EXPECT_EQ(evaluate("tablelist('t')", options).text(), "{'K', 'V'}");
  EXPECT_EQ(evaluate("tablerange('t', 'V', 2.5, 'V')", options).text(), "1");
  EXPECT_EQ(error_of([&] { evaluate("tablemap('t', 'K', 'z', 'V')", options); }).kind, ErrorKind::evaluation);
  EXPECT_EQ(error_of([&] { evaluate("tablemap('t', 'K', 'a', 'W')", options); }).kind, ErrorKind::name);
  EXPECT_EQ(error_of([&] { evaluate("tablemap('t', 'V', 'a', 'K')", options); }).kind, ErrorKind::type);
}

TEST(Embedding, ManyComputedPatternsOutlastTheCache) {
  Evaluator evaluator(compile("matches('n' + AGE, 'n' + AGE) and asint(eval('AGE + ' + AGE)) = 2 * AGE", stands));
  for (int age = 0; age < 6000; ++age)
    ASSERT_TRUE(evaluator.evaluate(std::vector<Value>{age % 2500, 0.0, ""}).is_true()) << age;
}

TEST(Embedding, TheProcessEnvironmentIsClosedUnlessOpened) {
  EXPECT_EQ(evaluate("getenv('PATH')").text(), "");
  EXPECT_NE(evaluate("getenv('PATH')", {.use_process_environment = true}).text(), "");
  EXPECT_EQ(evaluate("getenv('PATH')", {.environment = {{"PATH", "mine"}}, .use_process_environment = true}).text(),
            "mine");
}

TEST(Embedding, ATemplateFillsInEachExpression) {
  const Expression line = compile_template("<%SPECIES%>: <% AGE % 7 %>% '<% '%>' %>", stands);
  EXPECT_EQ(Evaluator(line).evaluate(std::vector<Value>{Value(), 0.0, "SB"}).text(), "SB: % '%>");
  EXPECT_EQ(error_of([] { compile_template("a <% 1"); }).kind, ErrorKind::syntax);
}

TEST(Embedding, EightThreadsShareOneExpression) {
  const Expression shared =
      compile("replaceall(SPECIES + AGE, '\\d', '<$0>') + map(AGE % 3, '0,1,2', 'a,b,c') + random()", stands);
  const auto run = [&] {
    Evaluator evaluator(shared);
    std::string all;
    for (int age = 0; age < 500; ++age) all += evaluator.evaluate(std::vector<Value>{age, 1.0, "SB"}, age).text();
    return all;
  };
  std::vector<std::string> results(8);
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (std::string& result : results) threads.emplace_back([&] { result = run(); });
  }
  EXPECT_EQ(results, std::vector(8, run()));
}

/// Whether the C library now writes numbers as in French.
bool use_decimal_commas([[maybe_unused]] const Scratch& scratch) {
#ifdef _WIN32
  const char* const locale = "French_Canada";
#else
  const char* const locale = "commas";
  const std::filesystem::path folder = std::filesystem::path(scratch.write("empty", "")).parent_path();
  if (std::system(("localedef -i fr_CA -f ISO-8859-1 " + (folder / locale).string()).c_str()) != 0) return false;
  setenv("LOCPATH", folder.c_str(), 1);
#endif
  return std::setlocale(LC_NUMERIC, locale) != nullptr && std::to_string(0.5) == "0,500000";
}

TEST(Embedding, TheHostsLocaleIsIgnored) {
  const Scratch scratch;
  ASSERT_TRUE(use_decimal_commas(scratch));
  EXPECT_EQ(evaluate("1.5 + 1").text(), "2.5");
  EXPECT_EQ(evaluate("format('%,.1f', number('1234.5'))").text(), "1,234.5");
  std::setlocale(LC_NUMERIC, "C");
}

TEST(Embedding, ExplainGivesEachPartItsValue) {
  const std::string source = "AGE > 80 and 'x' + AGE - 1 - 1 = SPECIES";
  const Explanation explanation = explain(source, stands, std::vector<Value>{5, 1.0, "SB"});
  EXPECT_EQ(explanation.parenthesised, "(AGE > 80) and (('x' + ((AGE - 1) - 1)) = SPECIES)");
  std::string parts;
  for (const Explanation::Part& part : explanation.parts) {
    if (part.depth < 2)
      parts += source.substr(part.offset, part.length) + ": " + (part.value ? part.value->text() : "skipped") + "\n";
  }
  EXPECT_EQ(parts, source + ": false\nAGE > 80: false\n'x' + AGE - 1 - 1 = SPECIES: skipped\n");
}

}  // namespace
}  // namespace pql::test
