#include <fmt/format.h>

#include <atomic>
#include <future>

#include "model/loaded_model.h"
#include "pql/arrow.h"
#include "pql/model.h"
#include "query/queries.h"
#include "support/support.h"
#include "table/formats/sheet/text_rows.h"

namespace pql::test {
namespace {

/// Rows that have never been in a file.
Fragments fragments_in_memory(std::size_t rows) {
  auto source = std::make_unique<TextRows>(Tuning{.held_bytes = SIZE_MAX});
  for (const char* name : {"BLOCK", "AREA", "AGE", "AU"}) source->add_column({name}, source->columns.size());
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string block = std::to_string(row);
    const std::string unit = std::to_string(row % 40);
    source->add_row(static_cast<RowLocation>(row),
                    std::array<TextCell, 4>{{{0, block}, {1, "2.5"}, {2, "80"}, {3, unit}}});
  }
  source->end_block();
  ArrowArrayStream stream{};
  table_of(std::make_unique<OpenTable>(std::move(source), ReadOptions())).to_arrow({}, {&stream});
  return Fragments::from_arrow(stream);
}

/// Its folder does not exist, and is not looked at.
ModelSource source_in_memory(int min_age) {
  ModelSource source("nowhere/m.xml");
  source.reads_folder = false;
  source.files["nowhere/Parts/curves.xml"] =
      R"(<curve id="yield"><point x="0" y="0"/><point x="100" y="200"/></curve>)";
  source.files[source.path] = fmt::format(R"xml(<ForestModel horizon="100" year="2026">
    <include href="parts\curves.xml"/><define field="au" column="AU"/><define field="origin" column="'natural'"/>
    <select><features><attribute label="y"><expression statement="curveid('yield') * au"/></attribute></features>
    <products><attribute label="cut"><expression statement="attribute('y')"/></attribute></products>
    <succession breakup="999"/><track><treatment label="CC" minage="{}">
    <transition><assign field="origin" value="'planted'"/></transition></treatment></track></select></ForestModel>)xml",
                                          min_age);
  return source;
}

std::string csv_of(Table table) {
  std::string csv;
  table.query({}, {.write = [&](std::string_view text) { csv += text; }});
  return csv;
}

std::string answers_of(const Model& model, const Model& other) {
  return fmt::format("{}\n{}{}{}{}{}{}", model.check().problems.size(), csv_of(model.blocks()), csv_of(model.strata()),
                     csv_of(model.treatments()), csv_of(model.curves()), model.explain({{"BLOCK eq 41"}}),
                     model.diff(other).text);
}

TEST(ModelValue, OneTableOfFragmentsServesTwoModelsOnTwoThreads) {
  const Fragments alone = fragments_in_memory(500);
  const std::array reference{Model(source_in_memory(60), alone), Model(source_in_memory(90), alone)};
  const std::string expected = answers_of(reference[0], reference[1]) + answers_of(reference[1], reference[0]);
  EXPECT_EQ(reference[0].check().errors(), 0);
  EXPECT_EQ(reference[0].check().strata, 80);
  const ModelChanges found = reference[0].diff(reference[1]);
  ASSERT_EQ(found.changes.size(), 1);
  EXPECT_EQ(found.changes[0].aspect, "ages");
  EXPECT_EQ(found.changes[0].area, 1250);

  const Fragments shared = fragments_in_memory(500);
  auto loading = std::async(std::launch::async, [&] { return Model(source_in_memory(60), shared); });
  const Model later(source_in_memory(90), shared);
  const Model earlier = loading.get();
  const auto ask_both = [&] { return answers_of(earlier, later) + answers_of(later, earlier); };
  auto asking = std::async(std::launch::async, ask_both);
  EXPECT_EQ(ask_both(), expected);
  EXPECT_EQ(asking.get(), expected);
}

TEST(ModelValue, AQuestionThatWasCancelledCanBeAskedAgain) {
  struct Cancelled {};
  const Fragments fragments = fragments_in_memory(100);
  const std::string expected = csv_of(Model(source_in_memory(60), fragments).curves());
  std::atomic<int> calls_left = 1'000'000;
  ModelOptions options;
  options.reading.on_progress = [&](double /*share*/) {
    if (--calls_left == 0) throw Cancelled{};
  };
  calls_left = 1;
  EXPECT_THROW(Model(source_in_memory(60), fragments, options), Cancelled);
  for (const int calls : {1, 50, 100, 200}) {
    const Model model(source_in_memory(60), fragments, options);
    calls_left = calls;
    EXPECT_THROW(model.check(), Cancelled);
    EXPECT_EQ(csv_of(model.curves()), expected);
  }
}

TEST(ModelValue, ATableOutlivesItsModelAndMayComeFromTheHost) {
  ModelSource source = ModelSource::from_xml(R"xml(<ForestModel><table id="t" file="t.csv"/>
      <define field="price" column="tablemap('t', 'K', 'a', 'V')"/></ForestModel>)xml");
  source.files["t.csv"] = "K;V\na;1,5\n";
  Table strata = Model(source, fragments_in_memory(2)).strata();
  EXPECT_EQ(strata.collect({.select = {"price"}}).rows.at(0).at(0).as_number(), 1.5);
}

TEST(ModelValue, AnErrorHasTheWholeReport) {
  const Model model(ModelSource::from_xml("<ForestModel>\n<selct/><curv/></ForestModel>"), fragments_in_memory(1));
  try {
    model.blocks();
    ADD_FAILURE() << "it listed a model with errors";
  } catch (const ModelError& error) {
    EXPECT_EQ(error.code, "unknown-element");
    EXPECT_EQ(error.location.line, 2);
    EXPECT_EQ(error.report.errors(), 2);
  }
}

TEST(ModelValue, DefinitionsKeepTheirRanges) {
  const ModelSource source = ModelSource::from_xml(R"(<ForestModel><define field="au"/><define field="K" constant="1"/>
<table id="t">a</table><curve id="c"/><attribute id="a" label="y" curveid="c"/><attributes id="g"/></ForestModel>)");
  const LoadedModel loaded(std::make_unique<Document>(source, ModelOptions()), nullptr, {});
  std::string ranges;
  for (const auto& [name, place] : loaded.model().definitions) {
    const Location range = SourceMap().locate(place);
    ranges += fmt::format("{} {}:{}-{} ", name.second, range.line, range.column, range.end_column);
  }
  EXPECT_EQ(ranges, "K 1:42-51 au 1:22-32 t 2:8-14 c 2:31-37 a 2:50-56 g 2:92-98 ");
}

}  // namespace
}  // namespace pql::test
