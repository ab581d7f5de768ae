#include "support/support.h"

namespace pql::test {
namespace {

const Schema stand_columns{{"AGE", Type::integer()},     {"FLAGS", Type::integer()}, {"AU", Type::number()},
                           {"SP", Type::string()},       {"OLD", Type::boolean()},   {"NE", Type::integer()},
                           {"Area (ha)", Type::number()}};

TEST(Hints, EachHabitGetsItsSpelling) {
  for (const auto& fields : read_cases("compile/hints.tsv")) {
    SCOPED_TRACE(fields.at(0));
    const bool is_warning = fields.at(1) == "warning";
    const Diagnostic found = is_warning ? compile(fields[0], stand_columns).warnings().at(0)
                                        : Diagnostic(error_of([&] { compile(fields[0], stand_columns); }));
    EXPECT_EQ(is_warning ? name_of(found.severity) : name_of(found.kind), fields[1]);
    EXPECT_EQ(found.source.substr(found.offset, found.length), fields.at(2));
    EXPECT_TRUE(mentions(found.hint, fields.at(3))) << found.hint;
  }
}

TEST(Hints, EachSpellingGivesTheAnswerThatWasMeant) {
  const std::vector<Value> row{3, 6, 1001.0, "PL", true, 2, 1.5};
  const auto first_hint = [&](const std::string& source) -> std::string {
    try {
      const Expression expression = compile(source, stand_columns);
      if (!expression.warnings().empty()) return expression.warnings()[0].hint;
      Evaluator(expression).evaluate(row);
      return "";
    } catch (const Error& error) {
      return error.hint;
    }
  };
  for (const auto& fields : read_cases("compile/followed_hints.tsv")) {
    std::string source = fields.at(0);
    SCOPED_TRACE(source);
    EXPECT_TRUE(mentions(first_hint(source), fields.at(2))) << first_hint(source);
    source.replace(source.rfind(fields[1]), fields[1].size(), fields[2]);
    ASSERT_EQ(first_hint(source), "");
    EXPECT_EQ(Evaluator(compile(source, stand_columns)).evaluate(row).text(), fields.at(3));
  }
}

TEST(Hints, WhatIsPlainlyMeantGetsNoWarning) {
  for (const char* source : {"AGE / 10", "number(AGE) / FLAGS", "map(AGE, '1,2', 'a,b')", "map(AU, {1, 2}, 'a,b')"}) {
    EXPECT_TRUE(compile(source, stand_columns).warnings().empty()) << source;
  }
}

TEST(Hints, TheCaretCountsTheColumnsOfTheScreen) {
  Error error = error_of([] { compile("'é松' +\t1 / 'x'"); });
  error.origin = "--where";
  EXPECT_EQ(error.column(), 8U);
  EXPECT_EQ(error.render(),
            "error: cannot apply / to an integer and a string [type-mismatch]\n"
            "  --where 'é松' + 1 / 'x'\n"
            "                  ^^^^^^^\n"
            "hint: 'x' is a string; number('x') converts it\n");
}

TEST(Hints, OnlyThePartOfALongSourceNearTheFaultIsShown) {
  const std::string text =
      error_of([] { compile("1 +\n" + repeated("1 + ", 5000) + "oops" + repeated(" + 1", 5000)); }).render();
  EXPECT_LT(text.size(), 400U);
  EXPECT_TRUE(mentions(text, "(line 2) ...")) << text;
}

}  // namespace
}  // namespace pql::test
