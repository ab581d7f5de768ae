#include "compiled.h"

#include <pybind11/stl.h>

#include "interrupts.h"
#include "outputs.h"

namespace pql::python {
namespace {

/// `call` is a `pql._functions.Function`, which raises nothing but `pql.Error` and interruptions.
HostFunction host_function(const std::string& name, const std::vector<std::string>& parameters,
                           const std::string& result, const py::object& call,
                           const std::shared_ptr<Interrupted>& stop) {
  HostFunction function{.name = name, .result = type_named(result)};
  for (const std::string& parameter : parameters) function.parameters.push_back(type_named(parameter));
  function.call = [type = function.result, kept = shared_with_gil(call), stop](std::span<const Value> arguments) {
    const py::gil_scoped_acquire gil;
    if (stop && stop->error) throw Interrupted{stop->error};
    try {
      py::list objects;
      for (const Value& argument : arguments) objects.append(object_of(argument));
      return value_of((*kept)(*objects), type);
    } catch (py::error_already_set& error) {
      if (!error.matches(PyExc_Exception)) {
        const auto interruption = shared_with_gil(std::move(error));
        if (stop) stop->error = interruption;
        throw Interrupted{interruption};
      }
      const py::object hint = py::getattr(error.value(), "hint", py::none());
      Error failure(ErrorKind::evaluation, py::str(py::getattr(error.value(), "message", error.value())),
                    hint.is_none() ? "" : std::string(py::str(hint)));
      failure.details["cause"] = py::getattr(error.value(), "_cause_number", py::int_(0)).cast<std::int64_t>();
      throw Error(std::move(failure));
    }
  };
  return function;
}

Schema schema_of(const Compiled::Fields& fields) {
  Schema schema;
  for (const auto& [name, type] : fields) {
    const bool is_area = type == "area";
    schema.push_back({name, is_area ? Type::number() : type_named(type.value_or("string")), !type, is_area});
  }
  return schema;
}

Options options_for(const py::object& settings, bool is_condition) {
  Options options = options_of(settings);
  if (is_condition) options.result_type = Type::boolean();
  return options;
}

}  // namespace

Options options_of(const py::object& settings, bool is_for_one_call) {
  using Text = std::string;
  Options options{.offset = settings.attr("offset").cast<double>(),
                  .year = settings.attr("year").cast<double>(),
                  .period = settings.attr("period").cast<std::int32_t>(),
                  .seed = settings.attr("seed").cast<std::uint64_t>(),
                  .gives_offset_and_year = settings.attr("gives_offset_and_year").cast<bool>()};
  for (const auto& [name, type, value, spelling] :
       settings.attr("constants").cast<std::vector<std::tuple<Text, Text, py::object, Text>>>())
    options.constants[name] = value_of(value, type_named(type));
  for (const auto& [name, text] : settings.attr("environment").cast<std::vector<std::pair<Text, Text>>>())
    options.environment[name] = text;
  for (const auto& [name, table] :
       settings.attr("tables").cast<std::vector<std::pair<Text, std::shared_ptr<LookupTable>>>>())
    options.tables[name] = table;
  const auto stop = is_for_one_call ? std::make_shared<Interrupted>() : nullptr;
  for (const auto& [name, parameters, result, call] :
       settings.attr("functions").cast<std::vector<std::tuple<Text, std::vector<Text>, Text, py::object>>>())
    options.functions.push_back(host_function(name, parameters, result, call, stop));
  return options;
}

Compiled::Compiled(const std::string& source, const Fields& fields, const py::object& settings, bool is_condition)
    : Compiled(source, schema_of(fields), options_for(settings, is_condition)) {}

Compiled::Compiled(const std::string& source, Schema schema, const Options& options)
    : schema_(std::move(schema)), expression_(compile(source, schema_, options)) {
  if (options.functions.empty()) shared_evaluator_.emplace(expression_);
}

/// The GIL is held throughout, which is what lets threads share the evaluator.
py::object Compiled::evaluate_row(const py::list& values) {
  std::vector<Value> row(schema_.size());
  for (std::size_t i = 0; i < expression_.columns().size(); ++i) {
    const std::size_t column = expression_.columns()[i];
    row[column] = value_of(values[i], schema_[column].type);
  }
  return object_of(shared_evaluator_ ? shared_evaluator_->evaluate(row) : Evaluator(expression_).evaluate(row));
}

template <class Take>
void Compiled::evaluate(const Frame& frame, std::int64_t first_row, Take take) const {
  const py::gil_scoped_release no_gil;
  SignalCheck check_signals;
  std::size_t first = 0;
  const auto take_piece = [&](const Column& values) {
    take(values, std::exchange(first, first + values.size()));
    check_signals();
  };
  frame.with_stream([&](ArrowArrayStream& rows) {
    evaluate_on_arrow(expression_, rows, take_piece, first_row,
                      [&](const Diagnostic& warning) { frame.warnings.push_back(warning); });
  });
}

void Compiled::evaluate_scalars(const Frame& frame, std::int64_t first_row, const py::buffer& values,
                                const py::buffer& missing) const {
  const py::buffer_info values_out = flat_buffer(values, true);
  const py::buffer_info missing_out = flat_buffer(missing, true);
  const std::string format = arrow_type_of(expression_.type()).format;
  evaluate(frame, first_row, [&](const Column& piece, std::size_t first) {
    store_values(format, chunk_of(piece), first, values_out.ptr, static_cast<bool*>(missing_out.ptr));
  });
}

Chunks Compiled::evaluate_chunks(const Frame& frame, std::int64_t first_row) const {
  Chunks result{arrow_type_of(expression_.type())};
  evaluate(frame, first_row,
           [&](const Column& piece, std::size_t /*first*/) { result.chunks.push_back(chunk_of(piece)); });
  return result;
}

py::list Compiled::evaluate_objects(const Frame& frame, std::int64_t first_row) const {
  py::list objects;
  evaluate(frame, first_row, [&](const Column& piece, std::size_t /*first*/) {
    const py::gil_scoped_acquire gil;
    for (std::size_t row = 0; row < piece.size(); ++row) objects.append(object_of(piece.at(row)));
  });
  return objects;
}

std::int64_t Compiled::find_true_rows(const Frame& frame, std::int64_t first_row, const py::buffer& positions) const {
  const py::buffer_info out = flat_buffer(positions, true);
  auto* const start = static_cast<std::int64_t*>(out.ptr);
  std::int64_t* end = start;
  evaluate(frame, first_row, [&](const Column& piece, std::size_t first) {
    end = store_true_rows(piece, static_cast<std::int64_t>(first), end);
  });
  return end - start;
}

}  // namespace pql::python
