#include "model/eval/fragment_table.h"

#include "model/load/text_table.h"
#include "table/formats/arrow/arrow_source.h"

namespace pql {
namespace {

std::set<std::size_t> find_yes_no_columns(OpenTable& table) {
  std::set<std::size_t> found;
  for (std::size_t i = 0; i < table.source().attribute_count(); ++i) {
    const bool is_untyped = table.source().columns[i].stored.kind == Stored::Kind::untyped;
    if (is_untyped && !table.types().is_forced(i) && !table.types().decoding(i).boolean_hint.empty()) found.insert(i);
  }
  if (found.empty()) return found;
  const std::vector<std::size_t> candidates(found.begin(), found.end());
  const auto look_at = [&](BlockReader& block, const OrderTicket& ticket) {
    std::vector<std::size_t> others;
    Arena arena;
    for (const std::size_t column : candidates) {
      const Vector cells = block.cells(column, {0, block.rows}, arena);
      bool fits = cells.layout == Vector::Layout::spans;
      for (std::size_t row = 0; row < block.rows && fits; ++row)
        fits = !cells.has_value(row) || cells.spans[row].empty() || is_yes_or_no(cells.spans[row]);
      if (!fits) others.push_back(column);
    }
    ticket.wait();
    for (const std::size_t column : others) found.erase(column);
    return !found.empty();
  };
  table.pass(candidates, [&]() -> Worker { return {look_at}; });
  return found;
}

}  // namespace

FragmentTable::FragmentTable(const std::string& path, ArrowArrayStream* stream, ReadOptions options)
    : name(path),
      is_frame(stream != nullptr),
      real_path(is_frame ? "" : os::real_path(split_layer(path).path).value_or(path)),
      heard_(&warnings) {
  const ReadOptions first_listener = options;
  listener_ = &first_listener;
  options.forgive_case = false;
  options.on_progress = [this](double share) {
    if (listener_->on_progress) listener_->on_progress(share);
  };
  options.on_warning = [this](const Diagnostic& warning) {
    heard_->push_back(warning);
    if (listener_->on_warning) listener_->on_warning(warning);
  };
  table_ = stream != nullptr ? std::make_unique<OpenTable>(open_arrow_stream(*stream, {}, path), options)
                             : std::make_unique<OpenTable>(path, options);
  // The fields take their types from the columns, and a model is compiled only once.
  table_->run([&] { table_->settle_types(); });
  yes_no_columns = find_yes_no_columns(*table_);
  listener_ = nullptr;
}

void FragmentTable::use(const ReadOptions& listener, std::vector<Diagnostic>& heard,
                        const std::function<void(OpenTable&)>& work) {
  const std::lock_guard lock(mutex_);
  listener_ = &listener;
  heard_ = &heard;
  table_->restart_warnings(heard);
  work(*table_);
}

}  // namespace pql
