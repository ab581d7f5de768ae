#include "requests.h"

#include <pybind11/stl.h>

#include <deque>

#include "interrupts.h"
#include "problems.h"

namespace pql::python {
namespace {

/// What one call into the library needs while it runs.
class Request {
 public:
  Request(std::string_view command, const Values& values, const py::list& warnings)
      : job(command), warnings_(warnings) {
    for (const auto& [option, name, value] : values) {
      if (py::isinstance<py::tuple>(value)) {
        const auto [frame, title] = value.cast<std::pair<py::object, std::string>>();
        job.set({option, title, name}, stream_of(frame));
      } else {
        job.set(given_.emplace_back(OptionValue{option, value.cast<std::optional<std::string>>(), name}));
      }
    }
    job.settings().reading.on_warning = [this](const Diagnostic& warning) { heard_.push_back(warning); };
    job.settings().reading.on_progress = std::ref(check_signals_);
  }

  /// Null unless the source is a Frame.
  ArrowArrayStream* stream_of(const py::object& source) {
    if (!py::isinstance<Frame>(source)) return nullptr;
    failures_.push_back(source.cast<const Frame&>().export_to(streams_.emplace_back()));
    return &streams_.back();
  }

  /// The table is opened by calling what this gives, which needs no GIL.
  std::function<Table()> opener(const py::object& source) {
    ArrowArrayStream* const stream = stream_of(source);
    const auto paths = stream != nullptr ? std::vector<std::string>() : source.cast<std::vector<std::string>>();
    job.settings().reading.reads_only_scalars = stream != nullptr;
    return [stream, paths, &options = job.settings().reading] {
      return stream != nullptr ? Table::from_arrow(*stream, options) : Table::from_files(paths, options);
    };
  }

  /// Calls `action` without the GIL.
  template <class Action>
  void run(Action action) {
    std::exception_ptr thrown;
    try {
      const py::gil_scoped_release no_gil;
      action();
    } catch (Error& error) {
      keep_given_values(error, given_);
      thrown = std::current_exception();
    } catch (...) {
      thrown = std::current_exception();
    }
    for (const Diagnostic& warning : heard_) warnings_.append(fields_for(warning));
    for (const auto& failure : failures_) thrown = *failure ? *failure : thrown;
    if (thrown) std::rethrow_exception(thrown);
  }

  py::dict fields_for(Diagnostic problem) const {
    keep_given_values(problem, given_);
    return fields_of(std::move(problem));
  }

  Job job;

 private:
  std::deque<Owned<ArrowArrayStream>> streams_;
  py::list warnings_;
  std::vector<OptionValue> given_;
  std::vector<Diagnostic> heard_;
  SignalCheck check_signals_;
  std::vector<std::shared_ptr<std::exception_ptr>> failures_;
};

}  // namespace

py::object run_query(const py::object& source, const Values& values, const py::object& settings,
                     const py::list& warnings) {
  Request request("query", values, warnings);
  request.job.settings().expressions = options_of(settings, true);
  const std::function<Table()> open = request.opener(source);
  std::optional<std::uint64_t> written;
  Chunks rows;
  request.run([&] {
    Table table = open();
    if (!request.job.settings().output.path.empty()) {
      written = request.job.query(table);
      return;
    }
    Owned<ArrowArrayStream> stream;
    request.job.to_arrow(table, {.stream = &stream, .memory = SIZE_MAX});
    rows = Chunks::read(stream);
  });
  return written ? py::int_(*written) : py::cast(std::move(rows));
}

std::vector<std::string> column_names_of(const py::object& source, const Values& values) {
  Request request("query", values, py::list());
  std::vector<std::string> names;
  request.run([&, open = request.opener(source)] { names = open().column_names(); });
  return names;
}

py::dict describe_source(const py::object& source, const Values& values, const py::list& warnings) {
  Request request("describe", values, warnings);
  Description found;
  request.run([&, open = request.opener(source)] { found = open().describe(); });
  py::list columns;
  for (const Description::ColumnSummary& column : found.columns) {
    columns.append(py::make_tuple(column.field.name, column.field.type.name(), column.missing, object_of(column.least),
                                  object_of(column.greatest), column.distinct, column.commonest));
  }
  return py::dict(py::arg("rows") = found.rows, py::arg("properties") = found.properties, py::arg("columns") = columns,
                  py::arg("text") = found.render());
}

std::shared_ptr<LookupTable> load_lookup_table(const Values& values, const py::list& warnings) {
  Request request("query", values, warnings);
  request.run([&] { request.job.load_definitions(); });
  // pybind11 cannot hold what is const, and nothing changes it.
  return std::const_pointer_cast<LookupTable>(request.job.settings().expressions.tables.begin()->second);
}

void report_warnings_of(const Compiled& compiled, const Values& values, const py::list& warnings, const Frame* frame) {
  Request request("eval", values, warnings);
  request.run([&] {
    for (const Diagnostic& warning : frame != nullptr ? frame->warnings : compiled.expression().warnings())
      report_warning(warning, request.job.settings().reading);
  });
}

py::tuple run_model_command(const std::string& command, const std::string& path, const py::object& fragments,
                            const Values& values, const py::object& settings, const py::list& warnings) {
  Request request("model " + command, values, warnings);
  const Job::Settings& given = request.job.settings();
  ModelOptions options{"", given.reading, options_of(settings, true), given.allowed_folders,
                       request.stream_of(fragments)};
  options.reading.reads_only_scalars = options.fragment_stream != nullptr;
  if (options.fragment_stream == nullptr && !fragments.is_none())
    options.fragments = fragments.cast<std::vector<std::string>>().at(0);
  ModelReport report;
  std::optional<Chunks> rows;
  request.run([&] {
    Owned<ArrowArrayStream> stream;
    if (command == "check") {
      report = check_model(path, options);
    } else if (command == "build") {
      report = build_model(path, options, given.output.path);
    } else {
      using enum ModelListing;
      report = export_model(path, options,
                            command == "blocks"   ? blocks
                            : command == "strata" ? strata
                                                  : curves,
                            stream);
    }
    if (stream.release != nullptr) rows = Chunks::read(stream);
  });
  py::list problems;
  for (const ModelProblem& problem : report.problems)
    problems.append(py::make_tuple(request.fields_for(problem), problem.count));
  return py::make_tuple(problems, std::move(rows));
}

py::list options_for_command(const std::string& command) {
  // In the order of the enumerations.
  constexpr const char* kinds[] = {"flag", "text",       "whole_number",     "number",
                                   "path", "table",      "expression",       "names",
                                   "keys", "named_text", "named_expression", "column_text"};
  constexpr const char* reaches[] = {"none", "main_file", "main_table", "joined_tables", "lookup_tables"};
  py::list options;
  for (const OptionInfo& info : option_table()) {
    if (info.is_for_host || !info.is_for(command)) continue;
    options.append(py::make_tuple(info.name, kinds[static_cast<int>(info.kind)],
                                  info.repeat == OptionInfo::Repeat::each_counts, reaches[static_cast<int>(info.reach)],
                                  info.group));
  }
  return options;
}

py::list parse_option(const std::string& option, const std::string& argument) {
  py::list values;
  for (const OptionValue& given : std::ranges::find(option_table(), option, &OptionInfo::name)->parse(argument))
    values.append(py::make_tuple(given.option, given.name, given.value));
  return values;
}

}  // namespace pql::python
