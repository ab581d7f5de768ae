#include <atomic>

#include "core/grid.h"
#include "core/text.h"
#include "table/destination.h"
#include "table/packing.h"
#include "table/text/text_writers.h"

namespace pql {
namespace {

constexpr std::uint64_t usual_rows = 50;
/// The rows are held in memory to be aligned.
constexpr std::uint64_t most_rows = 10'000;

class ScreenWriter final : public Writer {
 public:
  explicit ScreenWriter(const WriterSetup& setup)
      : destination_(setup),
        grid_(setup.output.width),
        field_count_(setup.fields.size()),
        wanted_(std::min(setup.limit.value_or(usual_rows), most_rows)) {
    for (const OutputField& field : setup.fields) grid_.add_column(field.name, field.type.is_numeric());
  }

  void encode(OutputBatch& batch, Bytes& out) const override {
    std::vector<Spans> texts;
    std::vector<Vector> values;
    for (std::size_t i = 0; i < field_count_; ++i) {
      texts.push_back(batch.text(i).spans);
      values.push_back(batch.values(i));
    }
    put(out, batch.rows.size());
    for (const std::uint32_t row : batch.rows) {
      for (std::size_t i = 0; i < field_count_; ++i) put_text(out, values[i].has_value(row) ? texts[i][row] : "");
    }
  }

  void write(std::span<char> chunk) override {
    std::string_view cells = view_of(chunk);
    for (auto rows = take<std::size_t>(cells); rows > 0 && !is_full(); --rows, ++shown_) {
      for (std::size_t i = 0; i < field_count_; ++i) grid_.add_cell(take_text(cells));
    }
  }

  bool is_full() const override { return shown_ == wanted_; }

  void finish(const Totals& totals) override {
    std::string text = grid_.render();
    if (totals.rows_written > shown_) {
      text += "(" + counted(totals.rows_written - shown_, "more row") + " not shown: use " +
              (wanted_ < most_rows ? "--limit N, " : "") + "-o FILE or --format csv)\n";
    }
    if (const std::size_t hidden = grid_.columns_left_out())
      text += "(" + counted(hidden, "more column") + " not shown: use --select or --format csv)\n";
    destination_.write(text);
    destination_.commit();
  }

 private:
  Destination destination_;
  Grid grid_;
  std::size_t field_count_;
  std::uint64_t wanted_;
  std::atomic<std::uint64_t> shown_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_screen_writer(const WriterSetup& setup) { return std::make_unique<ScreenWriter>(setup); }

}  // namespace pql
