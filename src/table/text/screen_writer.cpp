#include <atomic>

#include "core/text.h"
#include "table/destination.h"
#include "table/packed_rows.h"
#include "table/text/grid.h"
#include "table/text/text_writers.h"

namespace pql {
namespace {

constexpr std::uint64_t usual_rows = 50;
/// The rows are held in memory to be aligned.
constexpr std::uint64_t most_rows = 10'000;

class ScreenWriter final : public Writer {
 public:
  explicit ScreenWriter(const WriterSetup& setup)
      : destination_(setup), grid_(setup.output.width), wanted_(std::min(setup.limit.value_or(usual_rows), most_rows)) {
    for (const OutputField& field : setup.fields) grid_.add_column(field.name, field.type.is_numeric());
    row_.cells.resize(setup.fields.size());
  }

  void encode(const OutputRows& rows, Bytes& out) const override { pack_rows(rows, out); }

  void write(std::string_view encoded) override {
    for (; !is_full() && unpack_row(encoded, row_); ++shown_) {
      for (const auto& cell : row_.cells) grid_.add_cell(cell.value_or(""));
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
  PackedRow row_;
  std::uint64_t wanted_;
  std::atomic<std::uint64_t> shown_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_screen_writer(const WriterSetup& setup) { return std::make_unique<ScreenWriter>(setup); }

}  // namespace pql
