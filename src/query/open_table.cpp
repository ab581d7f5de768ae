#include "query/open_table.h"

#include <fmt/format.h>

#include <utility>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "eval/batch_evaluator.h"
#include "query/doubts/row_warnings.h"
#include "table/doubts/title.h"
#include "table/io/several_files.h"
#include "table/text/encoding.h"
#include "table/text/spell.h"

namespace pql {

namespace {

ReadOptions checked(ReadOptions options) {
  if (options.decimal && !is_one_of(*options.decimal, ".,"))
    throw Error(ErrorKind::usage, "the decimal mark must be . or ,");
  constexpr unsigned max_threads = 256;
  options.threads = std::min(options.threads > 0 ? options.threads : os::core_count(), max_threads);
  return options;
}

bool is_declared_integer(const SourceColumn& column) { return column.stored.bits > 0 && column.stored.bits <= 32; }

}  // namespace

OpenTable::OpenTable(std::span<const std::string> paths, ReadOptions options, Tuning tuning)
    : options_(checked(std::move(options))), tuning_(tuning) {
  if (paths.empty()) throw Error(ErrorKind::usage, "a table needs a file");
  if (std::ranges::count(paths, "-") > 1)
    throw Error(ErrorKind::usage, "standard input can be read only once", "name - once");
  std::map<std::string, const std::string*> by_real_path;
  for (const std::string& path : paths) {
    const auto [earlier, is_new] =
        by_real_path.emplace(paths.size() > 1 ? os::real_path(path).value_or(path) : "", &path);
    if (!is_new) repeated_file_ = *earlier->second;
    files_.push_back({path, open_input(path, options_)});
  }
  open();
}

OpenTable::OpenTable(std::unique_ptr<Source> source, ReadOptions options, Tuning tuning)
    : options_(checked(std::move(options))), tuning_(tuning), source_(std::move(source)) {
  guess_types();
}

OpenTable::OpenTable(std::unique_ptr<Source> source, const OpenTable& origin)
    : OpenTable(std::move(source),
                {.forgive_case = origin.options_.forgive_case,
                 .threads = origin.options_.threads,
                 .on_warning = origin.options_.on_warning,
                 .on_progress = origin.workforce().on_progress,
                 .strict = origin.options_.strict},
                origin.tuning_) {
  is_all_seen_ = true;
}

Workforce OpenTable::workforce() const {
  if (!options_.on_progress) return {options_.threads};
  return {options_.threads, [report = options_.on_progress](double /*share*/) { report(1); }};
}

std::unique_ptr<Source> OpenTable::open_file(OpenFile& file) const {
  if (!file.not_utf8) {
    try {
      return file.input.format->open(file.input, options_, tuning_);
    } catch (const NotUtf8& reason) {
      file.not_utf8 = reason;
    }
  }
  ReadOptions mixed = options_;
  mixed.encoding = mixed_encoding;
  std::unique_ptr<Source> source = file.input.format->open(file.input, mixed, tuning_);
  const RowLocation location = file.not_utf8.value_or(NotUtf8()).location;
  source->notes.insert(
      source->notes.begin(),
      remark(Severity::note,
             fmt::format("{} is not UTF-8, so the file is read as Windows-1252, but for any cells that are UTF-8",
                         location > 0 ? source->describe_row(location) : "the header of " + source->name),
             "if accents look wrong, name the encoding with --encoding"));
  return source;
}

void OpenTable::open() {
  for (;;) {
    std::vector<std::unique_ptr<Source>> sources;
    for (OpenFile& file : files_) {
      Source& source = *sources.emplace_back(open_file(file));
      source.given_path = file.path;
      for (Diagnostic& note : source.notes) note.location.file = file.path;
    }
    const bool is_one_file = sources.size() == 1 && options_.file_column.empty();
    source_ = is_one_file ? std::move(sources[0]) : concatenate_files(std::move(sources), options_);
    if (!repeated_file_.empty())
      source_->notes.push_back(remark(Severity::warning, repeated_file_ + " is named twice, so its rows count twice"));
    try {
      return guess_types();
    } catch (const NotUtf8& reason) {
      note_not_utf8(reason);
    }
  }
}

void OpenTable::note_not_utf8(const NotUtf8& reason) {
  files_.at(file_of_location(reason.location)).not_utf8 = {location_in_file(reason.location)};
}

void OpenTable::guess_types() {
  null_values_ = values_of_nulls(options_.nulls, options_.decimal);
  columns_.assign(source_->columns.size(), {});
  is_all_seen_ = false;
  furthest_ = {};
  furthest_.was_stopped = true;
  respelling_ = {.trims = options_.trim, .nulls = options_.nulls};
  if (options_.trim) {
    for (SourceColumn& column : source_->columns) column.name = std::string(without_spaces(column.name));
  }
  apply_forced_types();
  apply_dates();
  gather_evidence(all_columns(), true);
}

std::optional<std::size_t> OpenTable::column_given_a_type(const std::string& name) const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < source_->attribute_count(); ++i) names.push_back(source_->columns[i].name);
  const std::string folded = fold_case(trimmed(name));
  const auto is_alike = [&](const std::string& other) { return fold_case(trimmed(other)) == folded; };
  auto found = std::ranges::find(names, name);
  if (found == names.end() && options_.forgive_case && std::ranges::count_if(names, is_alike) == 1)
    found = std::ranges::find_if(names, is_alike);
  if (found == names.end()) {
    if (options_.ignores_unknown_columns) return {};
    throw Error(ErrorKind::name,
                fmt::format("--type names the column {}, which {} does not have", brief_literal(name), source_->name),
                suggest_names(name, names, "columns"));
  }
  return static_cast<std::size_t>(found - names.begin());
}

void OpenTable::apply_forced_types() {
  for (const auto& [name, type] : options_.types) {
    if (type.is_list() || type == Type::curve())
      throw Error(ErrorKind::usage, fmt::format("a column cannot be read as {}", with_article(type)));
    if (const std::optional<std::size_t> column = column_given_a_type(name)) columns_[*column].forced = type;
  }
}

void OpenTable::apply_dates() {
  for (const auto& [name, given] : options_.dates) {
    const std::optional<std::size_t> found = column_given_a_type(name);
    if (!found) continue;
    const std::size_t column = *found;
    const TextCensus& cells = *census(column, false);
    const std::optional<DateOrder> order = given == DateOrder::found ? cells.date_order() : given;
    if (!order) {
      throw Problem(
          "bad-data",
          fmt::format("the dates in {} can be read two ways, as {} at {} can", name,
                      brief_literal(cells.date_witness.text), source_->describe_row(cells.date_witness.location)),
          cells.as_dates(*source_, name));
    }
    respelling_.dates[column] = {*order, cells.has_times()};
    columns_[column].forced = Type::string();
    columns_[column].as_dates = {cells.has_times() ? Stored::Kind::timestamp : Stored::Kind::date};
  }
}

const TextCensus* OpenTable::census(std::size_t column, bool is_sample) {
  if (is_in_pass_) return nullptr;
  std::shared_ptr<TextCensus>& known = is_sample ? columns_[column].sample_census : columns_[column].full_census;
  if (known) return known.get();
  const auto found = std::make_shared<TextCensus>(notation_of(column));
  std::size_t wanted = is_sample ? sampled_rows : SIZE_MAX;
  read({&column, 1}, is_sample, [&]() -> Worker {
    return {[&, arena = std::make_shared<Arena>()](BlockReader& block, const OrderTicket& ticket) {
      ticket.wait();
      const auto add = [&](std::size_t first, std::size_t count) {
        arena->reset();
        const Vector cells = spell_cells(block.cells(column, {first, count}, *arena), all_rows(*arena, count), count,
                                         source_->columns[column].stored.kind, *arena);
        for (std::size_t row = 0; row < count; ++row) {
          if (cells.has_value(row)) found->add(cells.spans[row], [&] { return block.location(first + row); });
        }
      };
      const std::size_t rows = std::min(block.rows, wanted);
      in_windows(rows, rows, add, [] { return true; });
      return (wanted -= rows) > 0;
    }};
  });
  return (known = found).get();
}

PassReport OpenTable::read(std::span<const std::size_t> columns, bool is_brief, std::function<Worker()> make_worker) {
  is_in_pass_ = true;
  const std::unique_ptr<bool, void (*)(bool*)> at_end(&is_in_pass_, [](bool* flag) { *flag = false; });
  PassReport report = run_pass(*source_, {columns, is_brief ? 1 : options_.threads, std::move(make_worker),
                                          is_brief ? nullptr : options_.on_progress, respelling_});
  if (report.rows > furthest_.rows || (report.rows == furthest_.rows && furthest_.was_stopped)) furthest_ = report;
  return report;
}

Notation OpenTable::notation_of(std::size_t column) const {
  const Stored& stored = source_->columns[column].stored;
  if (stored.kind == Stored::Kind::whole || stored.is_fractional())
    return {.allows_comma = true, .is_lenient = true, .nulls = options_.nulls, .null_values = null_values_};
  return {.decimal = options_.decimal,
          .allows_comma = source_->may_have_decimal_commas,
          .is_mixed = source_->mixes_notations && !options_.decimal,
          .allows_units = columns_[column].forced && columns_[column].forced->is_numeric(),
          .nulls = options_.nulls,
          .null_values = null_values_};
}

bool OpenTable::takes_evidence(std::size_t column) const {
  const SourceColumn& described = source_->columns[column];
  const std::optional<Type> forced = columns_[column].forced;
  if (forced) return forced->is_numeric() && source_->may_have_decimal_commas;
  return !described.known_type &&
         (described.stored.kind == Stored::Kind::untyped || described.stored.kind == Stored::Kind::whole);
}

bool OpenTable::is_final(std::size_t column) const {
  const ColumnState& state = columns_[column];
  const bool is_text = source_->columns[column].stored.kind == Stored::Kind::untyped && state.evidence.is_text() &&
                       !(state.forced && source_->mixes_notations);
  return state.is_surveyed || is_text || !takes_evidence(column);
}

bool OpenTable::are_final(const std::set<std::size_t>& columns) const {
  return std::ranges::all_of(columns, [&](std::size_t column) { return is_final(column); });
}

std::set<std::size_t> OpenTable::all_columns() const {
  std::set<std::size_t> all;
  for (std::size_t i = 0; i < columns_.size(); ++i) all.insert(all.end(), i);
  return all;
}

PassReport OpenTable::gather_evidence(const std::set<std::size_t>& columns, bool first_block_only) {
  std::vector<std::size_t> open;
  std::ranges::copy_if(columns, std::back_inserter(open), [&](std::size_t column) {
    return !is_final(column) && !(first_block_only && is_declared_integer(source_->columns[column]));
  });
  std::vector<Evidence> found(open.size());
  const auto make_worker = [&]() -> Worker {
    return {
        [&, seen = found, arena = std::make_shared<Arena>()](BlockReader& block, const OrderTicket& ticket) mutable {
          std::vector<std::size_t> with_new_kinds;
          for (std::size_t i = 0; i < open.size(); ++i, arena->reset()) {
            if (seen[i].gather(block, open[i], notation_of(open[i]), tuning_.set, *arena)) with_new_kinds.push_back(i);
          }
          ticket.wait();
          for (const std::size_t i : with_new_kinds) found[i].merge(seen[i]);
          return !first_block_only;
        }};
  };
  PassReport report;
  if (!first_block_only || !open.empty() || source_->is_encoding_assumed)
    report = read(open, first_block_only, make_worker);
  for (std::size_t i = 0; i < open.size(); ++i) {
    columns_[open[i]].evidence = std::move(found[i]);
    columns_[open[i]].is_surveyed = !first_block_only;
  }
  const MarksInUse marks = marks_in_use();
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    columns_[i].decoding =
        decide_decoding(*source_, source_->columns[i], columns_[i].forced, notation_of(i), columns_[i].evidence, marks);
  }
  return report;
}

MarksInUse OpenTable::marks_in_use() const {
  MarksInUse marks;
  for (const ColumnState& column : columns_) marks.add(column.evidence);
  return marks;
}

void OpenTable::survey() {
  if (is_all_seen_ && are_final(relied_on_))
    throw Error(ErrorKind::data, source_->name + " changed while it was being read");
  fault_ = gather_evidence(relied_on_, false).fault;
  is_all_seen_ = true;
}

void OpenTable::run(const std::function<void()>& attempt) {
  for (bool needs_survey = false;;) {
    try {
      if (std::exchange(needs_survey, false)) survey();
      warnings_.clear();
      relied_on_ = all_columns();
      attempt();
      return report_later_warnings();
    } catch (const TypeGuessFailed&) {
      needs_survey = true;
    } catch (const NotUtf8& reason) {
      note_not_utf8(reason);
      open();
    } catch (Error& error) {
      if (error.kind == ErrorKind::name && !source_->names_hint.empty()) set_hint(error, source_->names_hint);
      // With the true types, the error might be another or none.
      const bool rests_on_types = error.kind == ErrorKind::type || error.row.has_value();
      needs_survey = rests_on_types && !are_final(relied_on_);
      if (needs_survey) continue;
      report_warnings(&error);
      throw;
    }
  }
}

void OpenTable::with_max_threads(std::size_t most, const std::function<void()>& use) {
  const auto restore = [threads = options_.threads](ReadOptions* options) { options->threads = threads; };
  const std::unique_ptr<ReadOptions, decltype(restore)> at_end(&options_, restore);
  options_.threads = static_cast<unsigned>(std::min<std::size_t>(options_.threads, most));
  use();
}

void OpenTable::report_later_warnings() {
  refuse_warnings_if_strict();
  report_warnings(nullptr);
}

void OpenTable::rely_on(std::set<std::size_t> columns) {
  const bool decimal_mark_from_other_columns = std::ranges::any_of(
      columns, [&](std::size_t column) { return decoding(column).decimal_mark_from_other_columns; });
  if (decimal_mark_from_other_columns && !are_final(relied_on_ = all_columns())) throw TypeGuessFailed{};
  relied_on_ = std::move(columns);
  for (const std::size_t column : relied_on_) {
    if (const std::optional<Error>& ambiguity = decoding(column).ambiguity) throw Error(*ambiguity);
  }
}

void OpenTable::require_final_types() const {
  if (!are_final(relied_on_) || (source_->is_encoding_assumed && !is_all_seen_)) throw TypeGuessFailed{};
}

void OpenTable::require_final_or_declared_types() const {
  const auto is_good_enough = [&](std::size_t column) {
    return is_final(column) || is_declared_integer(source_->columns[column]);
  };
  if (source_->is_encoding_assumed || !std::ranges::all_of(relied_on_, is_good_enough)) require_final_types();
}

void OpenTable::settle_types() const {
  if (!is_all_seen_ || !are_final(relied_on_)) throw TypeGuessFailed{};
  if (fault_) throw Error(*fault_);
}

PassReport OpenTable::pass(std::span<const std::size_t> columns, std::function<Worker()> make_worker) {
  PassReport report = read(columns, false, std::move(make_worker));
  if (report.fault) throw Error(*report.fault);
  if (fault_ && report.was_stopped)
    warn(remark(Severity::warning, fault_->message + "; the column types come from the rows before it"));
  return report;
}

std::vector<Diagnostic> OpenTable::all_warnings(bool has_failed) const {
  std::vector<Diagnostic> all = source_->notes;
  std::ranges::move(row_warnings(*source_, furthest_, has_failed), std::back_inserter(all));
  all.insert(all.end(), warnings_.begin(), warnings_.end());
  return all;
}

void OpenTable::refuse_warnings_if_strict() const {
  for (Diagnostic& warning : all_warnings(false)) {
    if (severity_under(warning, options_) != Severity::error) continue;
    warning.severity = Severity::error;
    throw Error(std::move(warning));
  }
}

void OpenTable::report_warnings(const Error* failure) {
  for (const Diagnostic& warning : all_warnings(failure != nullptr && failure->kind == ErrorKind::type)) {
    if (failure != nullptr && failure->message == warning.message) continue;
    const bool is_new = !warning.source.empty() || reported_.insert(warning.message).second;
    if (is_new && options_.on_warning && severity_under(warning, options_)) options_.on_warning(warning);
  }
  warnings_.clear();
}

}  // namespace pql
