// A whole model, over a small table of fragments. Every command ends with a report, they agree on whether the model has
// an error, a build changes its files only if it succeeds, and a Model does not differ from itself.
#include "fuzzing.h"
#include "pql/model.h"

namespace {

void ask_model(const pql::Model& model, const pql::ModelReport& checked) try {
  using namespace pql;
  test::require(model.check().problems.size() == checked.problems.size(), "the same problems", "others");
  for (const auto list : {&Model::blocks, &Model::strata, &Model::treatments}) (model.*list)({}).load();
  model.curves().query({.limit = 100}, {.write = [](std::string_view /*text*/) {}});
  model.explain({.shows_all = true});
  const ModelChanges changes = model.diff(model);
  test::require(changes.changes.empty(), "no change", changes.text);
} catch (const pql::ModelError& error) {
  pql::test::require(error.code == "cannot-evaluate", "only what is not known", error.message);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace pql;
  static const ModelOptions options = [] {
    test::write_scratch("t.csv", "k,v,on\nSB,1.5,Y\n*,2,N\n");
    test::write_scratch("c.xml", R"(<curves><curve id="c"><point x="0" y="1"/></curve></curves>)");
    ModelOptions made{.fragments =
                          test::write_scratch("f.csv",
                                              "BLOCK,AREA,AGE,AU,SHARE,OPEN\n1,10,80,SB,0.1,Y\n2,2.5,5,PJ,0,N\n"
                                              "3,0,250,SB,1,Y\n4,1,250,SB,0.5,N\n")};
    made.reading.threads = 1;
    return made;
  }();
  const std::string model = test::write_scratch("m.xml", bytes, size);
  const std::string folder = test::scratch_path("tracks");
  std::filesystem::remove_all(folder);
  try {
    check_model(model);
    const ModelReport checked = check_model(model, options);
    // What follows would only find the same errors again.
    if (checked.errors() > 0) return 0;
    ask_model(Model(model, options), checked);
    for (const auto list : {write_model_blocks, write_model_strata, write_model_curves}) {
      std::size_t written = 0;
      for (const ModelProblem& problem :
           list(model, options, [&](std::string_view text) { written += text.size(); }).problems) {
        const bool is_unknown = problem.message.starts_with("this is needed");
        test::require(problem.severity != Severity::error || (is_unknown && written == 0), "no error", problem.message);
      }
    }
    const bool is_built = build_model(model, options, folder).errors() == 0;
    test::require(is_built == std::filesystem::exists(folder), "the report", "the folder");
  } catch (const Error& error) {
    test::require(error.kind == ErrorKind::data && !std::filesystem::exists(folder), "a file's fault", error.message);
  }
  return 0;
}
