#include <utility>

#include "query/frame.h"
#include "query/queries.h"
#include "table/writer.h"

namespace pql {
namespace {

/// What the threads share. Only the one whose turn it is may change it.
struct RowOutput {
  const Plan& plan;
  std::vector<std::size_t> columns;
  OutputFormat format;
  std::optional<std::uint64_t> limit;
  Writer& writer;
  std::uint64_t written = 0;
};

class RowConsumer final : public Consumer {
 public:
  explicit RowConsumer(RowOutput& output) : output_(output) {}

  void attempt(Frame& frame, Selection passed, const Turn& turn) override {
    encoded_.resize(accepted_bytes_);
    rows_.clear();
    if (is_empty(passed)) return;
    // Rows beyond the limit must not be evaluated, and only the blocks before this one can say where it falls.
    if (output_.limit) turn.wait();
    const std::uint64_t wanted = output_.limit ? *output_.limit - output_.written : UINT64_MAX;
    const std::span<Word> selected =
        make_bitmap(frame.arena(), passed.size(), [&](std::size_t i) { return passed[i]; });
    for_each_row(passed, [&](std::size_t row) {
      if (rows_.size() < wanted) return rows_.push_back(static_cast<std::uint32_t>(row));
      set_bit(selected.data(), row, false);
    });
    if (output_.writer.is_full()) {
      for (const std::size_t column : output_.columns) frame.column(column, selected);  // its errors still count
      return;
    }
    gather_cells(frame, selected);
    output_.writer.encode({cells_, {rows_.data(), rows_.size()}, frame.block(), frame.first()}, encoded_);
  }

  bool accept(const Turn& turn) override {
    constexpr std::size_t most_waiting_bytes = 4 << 20;
    accepted_bytes_ = encoded_.size();
    accepted_rows_ += rows_.size();
    if (rows_.empty() || (!output_.limit && accepted_bytes_ < most_waiting_bytes)) return true;
    turn.wait();
    finish_block();
    return output_.written != output_.limit;
  }

  void finish_block() override {
    if (accepted_bytes_ > 0) output_.writer.write(encoded_.view());
    output_.written += std::exchange(accepted_rows_, 0);
    accepted_bytes_ = 0;
    encoded_.clear();
  }

 private:
  void gather_cells(Frame& frame, Selection selected) {
    const Plan& plan = output_.plan;
    const std::vector<std::size_t>& columns = output_.columns;
    const auto stands_as_is = [&](std::size_t i) {
      return i < columns.size() && !plan.is_computed(columns[i]) && !plan.is_respelled(columns[i]);
    };
    cells_.clear();
    bool may_join = output_.format.delimiter.has_value();
    for (std::size_t i = 0; i < columns.size(); ++i) {
      // Neighbours in the input that stay neighbours are copied as one run of bytes.
      if (may_join && stands_as_is(i)) {
        std::size_t last = i;
        while (stands_as_is(last + 1) && columns[last + 1] == columns[last] + 1) ++last;
        const std::optional<Spans> run =
            frame.block().joined_cells(columns[i], columns[last], output_.format.delimiter.value_or(','), frame.first(),
                                       frame.count(), frame.arena());
        may_join = run.has_value();
        if (run) {
          cells_.push_back({Vector::of(*run), true});
          i = last;
          continue;
        }
      }
      const bool is_spelled_number = plan.is_computed(columns[i]) && plan.type(columns[i]).is_numeric();
      cells_.push_back({frame.text(columns[i], selected, output_.format.is_json), is_spelled_number});
    }
  }

  RowOutput& output_;
  Buffer<std::uint32_t> rows_;
  std::vector<OutputCells> cells_;
  Bytes encoded_;
  std::size_t accepted_bytes_ = 0;
  std::uint64_t accepted_rows_ = 0;
};

std::vector<OutputField> want_columns(Plan& plan, const std::vector<std::size_t>& columns, const OutputFormat& format) {
  std::vector<OutputField> fields;
  for (const std::size_t column : columns) {
    format.needs_types ? plan.want_values(column) : plan.want_text(column);
    fields.push_back({plan.name(column), plan.type(column),
                      plan.is_computed(column) ? std::nullopt : plan.table().source().columns[column].stored});
  }
  return fields;
}

}  // namespace

std::uint64_t write_rows(OpenTable& table, const Query& query, const Output& output, const Options& options) {
  const OutputFormat format = query.row_template ? lines_format : output_format(output);
  std::uint64_t written = 0;
  table.run([&] {
    Plan plan(table, query, options);
    std::vector<std::size_t> columns = plan.select(query.select);
    std::vector<OutputField> fields;
    if (query.row_template) {
      columns = {plan.compute({.source = *query.row_template, .origin = "--template", .is_template = true})};
    } else {
      fields = want_columns(plan, columns, format);
    }
    table.rely_on(plan.typed_columns());
    // A pass that stops early does not verify the rest of its columns.
    if (query.limit) table.insist_on_certainty(false);
    const WriterSetup setup{output,
                            format,
                            std::move(fields),
                            table.source(),
                            query.limit,
                            table.tuning().held_bytes,
                            [&] { table.insist_on_certainty(!query.limit); },
                            [&](Diagnostic warning) { table.warn(std::move(warning)); }};
    const std::unique_ptr<Writer> writer = make_writer(setup);
    RowOutput shared{plan, std::move(columns), format, query.limit, *writer};
    const PassReport report = query.limit == 0 ? PassReport{.was_stopped = true}
                                               : scan(plan, [&] { return std::make_unique<RowConsumer>(shared); });
    written = shared.written;
    writer->finish({written, !table.source().is_derived && written == report.rows &&
                                 (!report.was_stopped || written == table.source().record_count)});
  });
  return written;
}

}  // namespace pql
