#include <utility>

#include "core/text.h"
#include "query/stages/stages.h"

namespace pql {
namespace {

/// A frame as a writer sees it: field i is column `columns[i]` of the plan.
class FrameOutput final : public OutputBatch {
 public:
  FrameOutput(Frame& frame, const Plan& plan, std::span<const std::size_t> columns,
              std::span<const OutputField> output_fields)
      : OutputBatch(output_fields, frame.arena()), frame_(frame), plan_(plan), columns_(columns) {
    count = frame.count();
    selection = frame.rows();
    rows = frame.list_rows();
  }

  Vector values(std::size_t field) override { return frame_.values(columns_[field]); }
  Vector cells(std::size_t field) override { return frame_.cells(columns_[field]); }
  Vector geometry() override { return frame_.geometry(); }
  std::int64_t place(std::size_t row) const override { return frame_.place(row); }

  std::optional<Run> joined_cells(std::size_t first, char delimiter) override {
    const auto stands_as_it_is = [&](std::size_t field) {
      return field < columns_.size() && !plan_.is_computed(columns_[field]) && !plan_.is_respelled(columns_[field]);
    };
    if (!can_join_ || !stands_as_it_is(first)) return {};
    std::size_t last = first;
    while (stands_as_it_is(last + 1) && columns_[last + 1] == columns_[last] + 1) ++last;
    const std::optional<Spans> text = frame_.joined_cells(columns_[first], columns_[last], delimiter);
    can_join_ = text.has_value();
    if (!text) return {};
    return Run{*text, last - first + 1};
  }

 private:
  Frame& frame_;
  const Plan& plan_;
  std::span<const std::size_t> columns_;
  bool can_join_ = true;
};

class WriteStage final : public Stage {
 public:
  WriteStage(Plan& plan, WriteTarget& target)
      : plan_(plan),
        target_(target),
        columns_(plan.visible()),
        setup_{.output = target.output,
               .format = target.format.name,
               .source = plan.source(),
               .limit = target.limit,
               .held_bytes = plan.table().tuning().held_bytes,
               .before_release =
                   [&] {
                     target.limit ? plan.table().require_final_types() : plan.table().require_sound_rows();
                     plan.table().refuse_warnings_if_strict();
                   },
               .warn =
                   [&](Diagnostic warning) {
                     plan.table().warn(std::move(warning));
                     plan.table().refuse_warnings_if_strict();
                   }} {
    for (const std::size_t column : columns_) setup_.fields.push_back(plan.field(column));
    if (target.format.has_key) add_hidden_key();
    for (const std::size_t column : columns_)
      target.format.needs_types ? plan.want_values(column) : plan.want_cells(column);
    if (target.format.has_geometry && plan.source().geometry) plan.want_cells(plan.source().attribute_count());
  }

  bool start() override {
    target_.rows_written = 0;
    writer_ = target_.format.make_writer(setup_);
    return true;
  }

  std::unique_ptr<StageWorker> make_worker() override;

  std::unique_ptr<Source> finish(const PassReport& report) override {
    const std::uint64_t written = target_.rows_written;
    const Source& source = plan_.source();
    const bool has_read_all = !report.was_stopped || written == source.record_count;
    writer_->finish({written, !source.is_derived && written == report.rows && has_read_all});
    return nullptr;
  }

 private:
  class Encoder;

  /// So that the rows keep their ids, unless another column has taken the name.
  void add_hidden_key() {
    for (std::size_t column = 0; column < plan_.source().attribute_count(); ++column) {
      const OutputField key = plan_.field(column);
      const auto is_alike = [&](const OutputField& field) { return same_word(field.name, key.name); };
      if (!key.is_key || !plan_.source().columns[column].is_hidden || std::ranges::any_of(setup_.fields, is_alike))
        continue;
      columns_.push_back(column);
      setup_.fields.push_back(key);
    }
  }

  const Plan& plan_;
  WriteTarget& target_;
  std::vector<std::size_t> columns_;
  WriterSetup setup_;
  std::unique_ptr<Writer> writer_;
};

/// Encodes windows into chunks, which wait until it is the block's turn.
class WriteStage::Encoder final : public StageWorker {
 public:
  explicit Encoder(WriteStage& stage) : stage_(stage) {}

  void process(Frame& frame, const Turn& /*turn*/) override {
    chunks_.resize(chunk_ends_.empty() ? 0 : chunk_ends_.back());
    if (is_empty(frame.rows())) return;
    if (stage_.writer_->is_full()) {
      for (const std::size_t column : stage_.columns_) frame.values(column);  // its errors still count
      return;
    }
    FrameOutput batch(frame, stage_.plan_, stage_.columns_, stage_.setup_.fields);
    stage_.writer_->encode(batch, chunks_);
  }

  bool commit(Frame& frame, const Turn& turn) override {
    constexpr std::size_t most_waiting_bytes = 4 << 20;
    waiting_rows_ += count_rows(frame.rows());
    if (chunks_.size() > (chunk_ends_.empty() ? 0 : chunk_ends_.back())) chunk_ends_.push_back(chunks_.size());
    if (chunks_.size() < most_waiting_bytes) return true;
    turn.wait();
    finish_block();
    return true;
  }

  void finish_block() override {
    std::size_t start = 0;
    for (const std::size_t end : chunk_ends_) {
      stage_.writer_->write({chunks_.data() + start, end - start});
      start = end;
    }
    stage_.target_.rows_written += std::exchange(waiting_rows_, 0);
    chunk_ends_.clear();
    chunks_.clear();
  }

 private:
  WriteStage& stage_;
  Bytes chunks_;
  std::vector<std::size_t> chunk_ends_;
  std::uint64_t waiting_rows_ = 0;
};

std::unique_ptr<StageWorker> WriteStage::make_worker() { return std::make_unique<Encoder>(*this); }

}  // namespace

std::unique_ptr<Stage> write_stage(Plan& plan, WriteTarget& target) {
  return std::make_unique<WriteStage>(plan, target);
}

}  // namespace pql
