#include <fmt/format.h>

#include "core/os.h"
#include "model/build/track_curves.h"
#include "pql/model.h"
#include "support/support.h"

namespace pql::test {
namespace {

TEST(Models, CurvesAndTracksAreInTheLibrary) {
  const Scratch scratch;
  const std::string model = scratch.write("m.xml", R"xml(<ForestModel horizon="100" year="2026"><select><features>
      <attribute label="y"><expression statement="curve(0,0, 1000,500)"/></attribute></features></select></ForestModel>)xml");
  const ModelOptions options{.fragments = scratch.write("f.csv", "BLOCK,AREA,AGE\n1,10,80\n")};
  std::string curves;
  EXPECT_EQ(write_model_curves(model, options, [&](std::string_view text) { curves += text; }).errors(), 0);
  EXPECT_EQ(curves, "TREATMENT,LABEL,X,Y\n,y,0,0.0\n,y,1000,500.0\n");
  const std::string folder = std::string(os::folder_of(model)) + "tracks";
  EXPECT_EQ(build_model(model, options, folder).errors(), 0);
  EXPECT_EQ(os::read_file(folder + "/curves.csv", 1000), "CURVE,X,Y\n0,0,0\n0,299,149.5\n");
  EXPECT_THROW(build_model(model, {}, folder), Error);
}

TEST(Tracks, ANumberIsRoundedAsPrintfRoundsIt) {
  check_property(5000, [] {
    // Halves of the last decimal are the hard cases.
    const double value = (static_cast<double>(pick(500'000)) + (pick(2) == 0 ? 0.5 : 0.3)) /
                         os::power(10, static_cast<double>(2 + pick(7)));
    int places = 2;
    for (const double bound : {500.0, 50.0, 5.0, 0.5, 0.05}) places += value < bound ? 1 : 0;
    std::string expected = fmt::format("{:.{}f}", value, places);
    expected.erase(expected.find_last_not_of('0') + 1);
    if (expected.ends_with('.')) expected.pop_back();
    require_equal(expected, track_number(value), fmt::to_string(value));
  });
}

}  // namespace
}  // namespace pql::test
