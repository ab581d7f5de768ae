// What queries and models share. pql/_options.py has turned the keywords into values of the library's options.
#pragma once

#include <pybind11/stl.h>

#include <deque>

#include "compiled.h"
#include "interrupts.h"
#include "problems.h"

namespace pql::python {

/// For each, the option, the name of a `NAME=VALUE`, and the value: text, None for a flag, or a Frame with its name.
using Values = std::vector<std::tuple<std::string, std::string, py::object>>;

/// Opens one of a model's listings. A source is that, a Frame, or a list of paths.
struct Listing {
  std::function<Table(const ReadOptions&)> open;
};

/// What one call into the library needs while it runs. It appends its warnings to `warnings`, even if it then fails.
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
    if (py::isinstance<Listing>(source))
      return [listing = source.cast<Listing>(), this] { return listing.open(job.settings().reading); };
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
    Request* const outer = std::exchange(running_, this);
    try {
      const py::gil_scoped_release no_gil;
      action();
    } catch (Error& error) {
      keep_given_values(error, given_);
      thrown = std::current_exception();
    } catch (...) {
      thrown = std::current_exception();
    }
    running_ = outer;
    for (const Diagnostic& warning : heard_) warnings_.append(fields_for(warning));
    for (const auto& failure : failures_) thrown = *failure ? *failure : thrown;
    if (thrown) std::rethrow_exception(thrown);
  }

  /// For what outlives a call: these callbacks go to whichever request is running on their thread.
  static void forward_callbacks(ReadOptions& options) {
    options.on_warning = [](const Diagnostic& warning) {
      if (running_ != nullptr) running_->heard_.push_back(warning);
    };
    options.on_progress = [](double /*share*/) {
      if (running_ != nullptr) running_->check_signals_();
    };
  }

  const std::vector<OptionValue>& given() const { return given_; }

  py::dict fields_for(Diagnostic problem) const {
    keep_given_values(problem, given_);
    return fields_of(std::move(problem));
  }

  Job job;

 private:
  static inline thread_local Request* running_ = nullptr;

  std::deque<Owned<ArrowArrayStream>> streams_;
  py::list warnings_;
  std::vector<OptionValue> given_;
  std::vector<Diagnostic> heard_;
  SignalCheck check_signals_;
  std::vector<std::shared_ptr<std::exception_ptr>> failures_;
};

}  // namespace pql::python
