#include <gtest/gtest.h>

#include <set>

#include "pql/pql.h"
#include "support/support.h"

namespace pql::test {
namespace {

std::string csv_of_job(const std::string& path, const std::vector<OptionValue>& values) {
  Job job("query");
  for (const OptionValue& given : values) job.set(given);
  std::string text;
  job.settings().output.write = [&](std::string_view bytes) { text += bytes; };
  Table table(path, job.settings().reading);
  job.query(table);
  return text;
}

TEST(Jobs, StepsActInTheFixedOrderAsThoseOfAQueryDo) {
  const Scratch scratch;
  const std::string path = scratch.write("t.csv", "K,A\nx,1\ny,2\nx,3\nz,9\n");
  const std::string text = csv_of_job(path, {{"limit", "1"},
                                             {"sort-desc", "S"},
                                             {"having", "S < 15"},
                                             {"sum", "B"},
                                             {"as", "S"},
                                             {"by", "K"},
                                             {"where", "B > 2"},
                                             {"add", "2 * A", "B"}});
  EXPECT_EQ(text, "K,S\nx,6\n");
}

TEST(Jobs, AnOptionOfAnotherCommandIsWrongUsage) {
  EXPECT_EQ(error_of([] { Job("describe").set({"where", "true"}); }).kind, ErrorKind::usage);
}

TEST(Jobs, NoCommandHasAnOptionTwice) {
  for (const char* command : {"query", "eval", "explain", "model check", "model explain", "model build"}) {
    std::set<std::string_view> names;
    for (const OptionInfo& info : option_table())
      EXPECT_TRUE(!info.is_for(command) || names.insert(info.name).second) << info.name;
  }
}

TEST(Problems, AHostSpellsOptionsInItsOwnWay) {
  const Scratch scratch;
  const std::string path = scratch.write("--skip-last 1.csv", "K,A\na,1\nb,2\nTotal,3\n");
  Error error = error_of([&] { Table(path, {.deny = {"totals-row"}}).load(); });
  EXPECT_EQ(error.location, (Diagnostic::Location{path, 4}));
  EXPECT_EQ(error.fixes.at(0).options, (std::vector<OptionValue>{{"skip-last", "1"}}));
  error.respell([](const Diagnostic::Mention& mention) { return "<" + mention.options[0].option + ">"; });
  EXPECT_EQ(error.hint, "<skip-last> leaves it out");
  EXPECT_TRUE(mentions(error.message, "--skip-last 1.csv"));
}

}  // namespace
}  // namespace pql::test
