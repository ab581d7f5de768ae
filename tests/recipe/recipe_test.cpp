// Generated recipes give what their steps give as queries, run one by one with each result in memory.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "core/text.h"
#include "pql/arrow.h"
#include "pql/pql.h"
#include "support/support.h"

namespace pql::test {
namespace {

/// The options of one query, as they are typed.
using Step = std::vector<std::pair<std::string, std::string>>;

/// Each step leaves the columns K, A and B, so that any may follow it. All their sums are exact.
Step any_step(const std::string& joined, std::size_t serial) {
  const std::string n = std::to_string(pick(5) + 1);
  const std::string name = "C" + std::to_string(serial);
  const std::vector<Step> steps{
      {{"where", "A % 7 != " + n}},
      {{"where", "K != 'k" + n + "' and coalesce(B, 0) < 20"}},
      {{"add", "A=(A * 3 + row()) % 101"}},
      {{"add", "K=case(A < 9, 'k1', A % 3 = 0, 'k" + n + "', K)"}},
      {{"add", name + "=if(random() < 0.5, 'low', 'high')"}},
      {{"add", "B=B / 2"}},
      {{"sort", "K"}, {"sort-desc", "B"}},
      {{"sort-desc", "A % " + n}},
      {{"limit", std::to_string(pick(3) == 0 ? pick(3) : pick(200))}},
      {{"select", "B,K,A"}},
      {{"rename", "A=X"}, {"then", ""}, {"add", "A=X + " + n}, {"drop", "X"}},
      {{"check", "A >= 0"}},
      {{"by", "K"}, {"by", "A % " + n}, {"as", "A"}, {"sum", "B"}, {"as", "B"}, {"first", "A"}, {"as", name}},
      {{"by", "K"}, {"count", ""}, {"as", "A"}, {"median", "B"}, {"as", "B"}, {"then", ""}, {"unique", "K"}},
      {{"area", "A"}, {"remove", "R=A % 4 * 0.25"}, {"remove", "S=K = 'k2'"}, {"add", "B=NET_AREA"}},
      {{"area", "A"},
       {"remove", "R=0.25"},
       {"by", "K"},
       {"netdown", ""},
       {"then", ""},
       {"add", "A=int(GROSS) % 1000"},
       {"add", "B=LEFT"},
       {"select", "K,A,B"}},
      {{"unpivot", "A|B"}, {"into", name + ",B"}, {"add", "B=B * 1.0"}, {"add", "A=int(B) % 1000"}},
      {{"join", joined}, {"on", "K,A=LOW..HIGH"}, {"add", "B=coalesce(Z, B)"}, {"drop", "LOW,HIGH,Z"}},
  };
  return pick_from(steps);
}

std::string lines_of(const std::vector<Step>& steps) {
  std::string text;
  for (const Step& step : steps) {
    for (const auto& [keyword, value] : step) text += fmt::format("{} {}\n", keyword, value);
    // Otherwise two summaries, or two sorts, would be one.
    if (step[0].first == "by" || step[0].first.starts_with("sort")) text += "then\n";
  }
  return text;
}

/// A query's result goes through Arrow, and so shares nothing with the next.
std::string one_by_one(const std::string& path, const std::vector<Step>& steps) {
  Table table(path);
  Job job("query");
  const auto run_query = [&] {
    ArrowArrayStream rows{};
    std::exchange(job, Job("query")).to_arrow(table, {&rows});
    table = Table::from_arrow(rows);
  };
  for (const Step& step : steps) {
    for (const auto& [keyword, value] : step) {
      if (keyword == "then") {
        run_query();
        continue;
      }
      for (const OptionValue& given : std::ranges::find(option_table(), keyword, &OptionInfo::name)->parse(value))
        job.set(given);
    }
    run_query();
  }
  std::string text;
  table.query({}, {.write = [&](std::string_view bytes) { text += bytes; }, .format = "jsonl"});
  return text;
}

void check_generated_recipe(const Scratch& scratch, const std::string& table, const std::string& classes) {
  std::size_t serial = 0;
  const auto more_steps = [&] {
    std::vector<Step> steps(pick(4));
    for (Step& step : steps) step = any_step(classes, ++serial);
    return steps;
  };
  std::vector<std::vector<Step>> all_steps{more_steps()};
  std::string text = "format jsonl\nfrom t.csv\n" + lines_of(all_steps[0]) + "[Keys]\nby K\ncount\nas N\n";
  std::vector<std::string> only;
  std::string expected;
  for (std::size_t section = 1, count = pick(3) + 1; section <= count; ++section) {
    const std::size_t parent = pick(section);
    const std::vector<Step> own = more_steps();
    text += fmt::format("[S{}]\n{}", section, parent > 0 ? fmt::format("from [S{}]\n", parent) : "");
    // This changes no row, but moves the section to a later round.
    if (pick(3) == 0) text += "join [Keys]\non K\ndrop N\n";
    text += lines_of(own);
    all_steps.push_back(all_steps[parent]);
    all_steps.back().insert(all_steps.back().end(), own.begin(), own.end());
    only.push_back(fmt::format("S{}", section));
    expected += fmt::format("{}[S{}]\n{}", section > 1 ? "\n" : "", section, one_by_one(table, all_steps.back()));
  }
  std::string printed;
  run_recipe(scratch.write("r.pql", text), {.only = only,
                                            .memory = pick(2) == 0 ? 4096 : 1 << 24,
                                            .reading = {.threads = static_cast<unsigned>(pick(3) + 1)},
                                            .printed = {.write = [&](std::string_view bytes) { printed += bytes; }}});
  require_equal(expected, printed, text);
}

TEST(Recipes, GiveWhatTheirQueriesGiveOneByOne) {
  const Scratch scratch;
  std::string rows = "K,A,B\n";
  for (int i = 0; i < 150; ++i)
    rows += fmt::format("k{},{},{}\n", i * i % 6, i * 37 % 90,
                        i % 11 == 0 ? "" : fmt::format("{}.{}", i % 31, i % 2 == 0 ? 25 : 5));
  const std::string table = scratch.write("t.csv", rows);
  const std::string classes = scratch.write("c.csv", "K,LOW,HIGH,Z\nk1,,30,1.5\nk1,30,60,2.5\nk3,10,,3.5\nk4,,,\n");
  check_property(100, [&] { check_generated_recipe(scratch, table, classes); });
}

TEST(Recipes, GiveTheirRowsAndAllTheirMistakes) {
  const Scratch scratch;
  scratch.write("t.csv", "A\n1\n2\n");
  const std::string path = scratch.write("r.pql", "set N = 1\nfrom t.csv\n[Some]\nwhere A >= N\noutput out/some.csv\n");
  std::vector<std::vector<Value>> rows;
  const auto take = [&](const std::string& /*section*/, ArrowArrayStream& stream) {
    rows = Table::from_arrow(stream).load().rows;
  };
  const std::vector<SectionResult> results = run_recipe(path, {.set = {{"N", "2"}}, .take_rows = take});
  ASSERT_EQ(results.size(), 1U);
  EXPECT_EQ(results[0].name, "Some");
  EXPECT_EQ(Table(results[0].output).describe().rows, results[0].rows);
  ASSERT_EQ(rows.size(), 1U);
  EXPECT_EQ(rows[0][0].as_integer(), 2);
  try {
    run_recipe(scratch.write("bad.pql", "from t.csv\nwhere B\nsum C\n"));
    FAIL();
  } catch (const RecipeError& error) {
    ASSERT_EQ(error.problems.size(), 2U);
    EXPECT_EQ(error.location, (Diagnostic::Location{error.location.file, 2, 7, 2, 8}));
  }
}

}  // namespace
}  // namespace pql::test
