#include "requests.h"

#include <pybind11/stl.h>

#include <deque>

#include "compiled.h"
#include "interrupts.h"

namespace pql::python {
namespace {

template <class Target>
void take(const py::dict& fields, const char* key, Target& target) {
  if (fields.contains(key)) target = fields[key].cast<Target>();
}

template <class Item>
std::vector<Item> list_at(const py::dict& fields, const char* key) {
  return fields.contains(key) ? fields[key].cast<std::vector<Item>>() : std::vector<Item>();
}

/// The position of `name` among the names of an enumeration's values.
template <class Enum>
Enum named(std::initializer_list<std::string_view> names, std::string_view name) {
  return static_cast<Enum>(std::ranges::find(names, name) - names.begin());
}

/// What one call into the library needs while it runs.
class Request {
 public:
  explicit Request(const py::list& warnings) : warnings_(warnings) {}

  ReadOptions reading_of(const py::dict& fields) {
    ReadOptions options{.on_warning = [this](const Diagnostic& warning) { heard_.push_back(warning); },
                        .on_progress = std::ref(check_signals_)};
    take(fields, "input_format", options.format);
    take(fields, "encoding", options.encoding);
    take(fields, "delimiter", options.delimiter);
    take(fields, "is_aligned", options.is_aligned);
    take(fields, "decimal", options.decimal);
    take(fields, "skip", options.skip);
    take(fields, "skip_first", options.skip_first);
    take(fields, "skip_last", options.skip_last);
    take(fields, "comment", options.comment);
    take(fields, "trim", options.trim);
    take(fields, "has_header", options.has_header);
    take(fields, "null", options.nulls);
    take(fields, "layer", options.layer);
    take(fields, "threads", options.threads);
    take(fields, "strict", options.strict);
    take(fields, "file_column", options.file_column);
    take(fields, "reads_only_scalars", options.reads_only_scalars);
    take(fields, "forgive_case", options.forgive_case);
    take(fields, "ignores_unknown_columns", options.ignores_unknown_columns);
    for (const auto& [column, type] : list_at<std::pair<std::string, std::string>>(fields, "types")) {
      if (type.starts_with("date")) {
        options.dates[column] = named<DateOrder>({"date", "date-dmy", "date-mdy"}, type);
      } else {
        options.types.emplace(column, type_named(type));
      }
    }
    return options;
  }

  /// Null unless the source is a Frame.
  ArrowArrayStream* stream_of(const py::object& source) {
    if (!py::isinstance<Frame>(source)) return nullptr;
    failures_.push_back(source.cast<const Frame&>().export_to(streams_.emplace_back()));
    return &streams_.back();
  }

  /// The table is opened by calling what this gives, which needs no GIL.
  std::function<Table()> opener(const py::object& source, const py::dict& reading) {
    ArrowArrayStream* const stream = stream_of(source);
    const auto paths = stream != nullptr ? std::vector<std::string>() : source.cast<std::vector<std::string>>();
    return [stream, paths, options = reading_of(reading)] {
      return stream != nullptr ? Table::from_arrow(*stream, options) : Table::from_files(paths, options);
    };
  }

  Query query_of(const py::dict& fields) {
    using Text = std::string;
    Query query;
    take(fields, "where", query.where);
    take(fields, "select", query.select);
    take(fields, "drop", query.drop);
    take(fields, "rename", query.rename);
    take(fields, "limit", query.limit);
    take(fields, "by", query.by);
    take(fields, "by_names", query.by_names);
    take(fields, "weight", query.weight);
    take(fields, "across", query.across);
    take(fields, "having", query.having);
    take(fields, "template", query.row_template);
    take(fields, "memory", query.memory);
    for (const auto& [name, source] : list_at<std::pair<Text, Text>>(fields, "add"))
      query.add.push_back({name, source});
    for (const auto& [source, is_descending] : list_at<std::pair<Text, bool>>(fields, "sort"))
      query.sort.push_back({source, is_descending});
    for (const auto& [kind, source, name] : list_at<std::tuple<Text, Text, Text>>(fields, "summaries")) {
      query.summaries.push_back(
          {named<Query::Summary::Kind>({"count", "sum", "mean", "min", "max", "median", "stdev", "distinct", "share"},
                                       kind),
           source, name});
    }
    using Keys = decltype(Query::Join::on);
    for (const auto& [path, table, on, reading] :
         list_at<std::tuple<Text, py::object, Keys, py::dict>>(fields, "joins"))
      query.joins.push_back({path, on, reading_of(reading), stream_of(table)});
    return query;
  }

  /// Calls `action` without the GIL.
  template <class Action>
  void run(Action action) {
    std::exception_ptr thrown;
    try {
      const py::gil_scoped_release no_gil;
      action();
    } catch (...) {
      thrown = std::current_exception();
    }
    for (const Diagnostic& warning : heard_) warnings_.append(fields_of(warning));
    for (const auto& failure : failures_) thrown = *failure ? *failure : thrown;
    if (thrown) std::rethrow_exception(thrown);
  }

 private:
  py::list warnings_;
  std::vector<Diagnostic> heard_;
  SignalCheck check_signals_;
  std::deque<Owned<ArrowArrayStream>> streams_;
  std::vector<std::shared_ptr<std::exception_ptr>> failures_;
};

Output output_of(const py::dict& fields) {
  Output output;
  take(fields, "output", output.path);
  take(fields, "format", output.format);
  take(fields, "output_delimiter", output.delimiter);
  take(fields, "output_decimal", output.decimal);
  return output;
}

py::list problems_of(const ModelReport& report) {
  py::list problems;
  for (const ModelProblem& problem : report.problems) {
    py::dict fields = fields_of(problem);
    fields["file"] = py::bytes(problem.file);
    fields["line"] = problem.file_line;
    fields["column"] = problem.file_column;
    fields["count"] = problem.count;
    problems.append(fields);
  }
  return problems;
}

}  // namespace

py::object run_query(const py::object& source, const py::dict& reading, const py::dict& query, const py::object& output,
                     const py::object& settings, const py::list& warnings) {
  Request request(warnings);
  const std::function<Table()> open = request.opener(source, reading);
  const Query asked = request.query_of(query);
  const Options options = options_of(settings, true);
  if (!output.is_none()) {
    std::uint64_t written = 0;
    request.run([&, target = output_of(output)] { written = open().query(asked, target, options); });
    return py::int_(written);
  }
  Chunks rows;
  request.run([&] {
    Owned<ArrowArrayStream> stream;
    open().to_arrow(asked, {.stream = &stream, .memory = SIZE_MAX}, options);
    rows = Chunks::read(stream);
  });
  return py::cast(std::move(rows));
}

std::vector<std::string> column_names_of(const py::object& source, const py::dict& reading) {
  Request request{py::list()};
  std::vector<std::string> names;
  request.run([&, open = request.opener(source, reading)] { names = open().column_names(); });
  return names;
}

py::dict describe_source(const py::object& source, const py::dict& reading, const py::list& warnings) {
  Request request(warnings);
  Description found;
  request.run([&, open = request.opener(source, reading)] { found = open().describe(); });
  py::list columns;
  for (const Description::ColumnSummary& column : found.columns) {
    columns.append(py::make_tuple(column.field.name, column.field.type.name(), column.missing, object_of(column.least),
                                  object_of(column.greatest), column.distinct, column.commonest));
  }
  return py::dict(py::arg("rows") = found.rows, py::arg("properties") = found.properties, py::arg("columns") = columns,
                  py::arg("text") = found.render());
}

std::shared_ptr<LookupTable> load_source(const py::object& source, const py::dict& reading, const py::list& warnings) {
  Request request(warnings);
  auto table = std::make_shared<LookupTable>();
  request.run([&, open = request.opener(source, reading)] { *table = open().load(); });
  return table;
}

py::tuple run_model_command(const std::string& command, const std::string& path, const py::object& fragments,
                            const py::dict& reading, const py::object& settings,
                            const std::vector<std::string>& allowed_folders, const std::string& folder,
                            const py::list& warnings) {
  Request request(warnings);
  ModelOptions options{"", request.reading_of(reading), options_of(settings, true), allowed_folders,
                       request.stream_of(fragments)};
  if (options.fragment_stream == nullptr && !fragments.is_none())
    options.fragments = fragments.cast<std::vector<std::string>>().at(0);
  ModelReport report;
  std::optional<Chunks> rows;
  request.run([&] {
    Owned<ArrowArrayStream> stream;
    if (command == "check") {
      report = check_model(path, options);
    } else if (command == "build") {
      report = build_model(path, options, folder);
    } else {
      report = export_model(path, options, named<ModelListing>({"blocks", "strata", "curves"}, command), stream);
    }
    if (stream.release != nullptr) rows = Chunks::read(stream);
  });
  return py::make_tuple(problems_of(report), std::move(rows));
}

}  // namespace pql::python
