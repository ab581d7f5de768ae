#include "recipes.h"

namespace pql::python {
namespace {

/// A section's rows, which wait in a temporary file if they are many.
struct WaitingRows {
  Owned<ArrowArrayStream> stream;
};

/// For each section, its name, its number of rows, and those.
py::list run_recipe_file(const std::string& path, const Values& values, const py::object& settings,
                         const py::list& warnings) {
  Request request("run", values, warnings);
  RecipeOptions options = request.job.settings().recipe;
  options.expressions = options_of(settings, true);
  options.reading = request.job.settings().reading;
  std::map<std::string, std::shared_ptr<WaitingRows>> rows;
  options.take_rows = [&](const std::string& section, ArrowArrayStream& stream) {
    rows[section] = std::make_shared<WaitingRows>();
    std::swap<ArrowArrayStream>(rows[section]->stream, stream);
  };
  std::vector<SectionResult> results;
  request.run([&] { results = run_recipe(path, options); });
  py::list sections;
  for (const SectionResult& result : results)
    sections.append(py::make_tuple(result.name, result.rows, rows[result.name]));
  return sections;
}

}  // namespace

void define_recipes(py::module_& module) {
  py::class_<WaitingRows, std::shared_ptr<WaitingRows>>(module, "WaitingRows").def("read", [](WaitingRows& self) {
    return Chunks::read(self.stream);
  });
  module.def("run_recipe", run_recipe_file);
}

}  // namespace pql::python
