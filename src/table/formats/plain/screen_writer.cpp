#include <atomic>
#include <cmath>

#include "core/grid.h"
#include "core/number_text.h"
#include "core/text.h"
#include "table/formats/plain/text_writers.h"
#include "table/io/destination.h"
#include "table/io/packing.h"

namespace pql {
namespace {

constexpr std::uint64_t usual_rows = 50;
/// The rows are held in memory to be aligned.
constexpr std::uint64_t max_rows = 10'000;

constexpr std::size_t bar_width = 30;

/// A number that pql has spelled loses the digits that only show rounding, but none before its point.
std::string for_reading(std::string_view text, Datum value, const OutputField& field) {
  constexpr int shown_digits = 12;
  const bool is_spelled = field.is_written_by_value || field.stored.kind != Stored::Kind::untyped;
  if (!is_spelled || value.tag() != Tag::number || !std::isfinite(value.number()) ||
      text != cell_number(value.number()))
    return std::string(text);
  const double size = std::abs(value.number());
  Decimal digits(size);
  size >= 1e12 && size < 1e21 ? digits.round_to_places(0) : digits.round_to_digits(shown_digits);
  return std::isfinite(digits.value()) ? cell_number(std::copysign(digits.value(), value.number())) : std::string(text);
}

/// In eighths of a character. A negative number has a lighter bar.
std::string bar_of(double value, double greatest) {
  if (!std::isfinite(value) || value == 0) return {};
  constexpr std::string_view parts[] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
  const auto eighths = static_cast<std::size_t>(std::max(std::round(std::abs(value) / greatest * 8 * bar_width), 1.0));
  std::string bar;
  for (std::size_t i = 0; i < (value < 0 ? eighths + 7 : eighths) / 8; ++i) bar += value < 0 ? "░" : "█";
  return bar.append(value < 0 ? "" : parts[eighths % 8]);
}

std::optional<std::size_t> bar_field_of(const WriterSetup& setup) {
  if (setup.format != "bars") return {};
  for (std::size_t i = setup.fields.size(); i-- > 0;) {
    if (setup.fields[i].type.is_numeric()) return i;
  }
  throw Problem("type-mismatch", "bars show the last column of numbers, and there is none",
                say("add {}, or {} and {}", option("count"), option("by"), option("sum")));
}

class ScreenWriter final : public Writer {
 public:
  explicit ScreenWriter(const WriterSetup& setup)
      : destination_(setup),
        grid_(setup.output.width),
        field_count_(setup.fields.size()),
        decimal_(setup.output.decimal),
        bar_field_(bar_field_of(setup)),
        wanted_(std::min(setup.limit.value_or(usual_rows), max_rows)) {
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
      for (std::size_t i = 0; i < field_count_; ++i) {
        std::string text =
            values[i].has_value(row) ? for_reading(texts[i][row], values[i].at(row), batch.fields[i]) : "";
        if (batch.fields[i].type == Type::number()) std::ranges::replace(text, '.', decimal_);
        put_text(out, text);
      }
      const Datum size = bar_field_ ? values[*bar_field_].at(row) : Datum();
      put(out, size.tag() == Tag::integer ? size.integer() : size.number());
    }
  }

  void write(std::span<char> chunk) override {
    std::string_view cells = view_of(chunk);
    for (auto rows = take<std::size_t>(cells); rows > 0 && !is_full(); --rows, ++shown_) {
      for (std::size_t i = 0; i < field_count_; ++i) grid_.add_cell(take_text(cells));
      sizes_.push_back(take<double>(cells));
    }
  }

  bool is_full() const override { return shown_ == wanted_; }

  void finish(const Totals& totals) override {
    if (bar_field_) add_bars();
    std::string text = grid_.render();
    if (totals.rows_written > shown_) {
      text +=
          say("({} not shown: use {}{} or {})\n", counted(totals.rows_written - shown_, "more row"),
              wanted_ < max_rows ? option("limit", "N") + ", " : "", option("output", "FILE"), option("format", "csv"))
              .text;
    }
    if (const std::size_t hidden = grid_.columns_left_out())
      text += say("({} not shown: use {} or {})\n", counted(hidden, "more column"), option("select"),
                  option("format", "csv"))
                  .text;
    destination_.write(text);
    destination_.commit();
  }

 private:
  void add_bars() {
    double greatest = 0;
    for (const double size : sizes_) greatest = std::max(greatest, std::isfinite(size) ? std::abs(size) : 0);
    std::vector<std::string> bars;
    for (const double size : sizes_) bars.push_back(bar_of(size, greatest));
    grid_.add_margin(std::move(bars), bar_width);
  }

  Destination destination_;
  Grid grid_;
  std::size_t field_count_;
  char decimal_;
  std::optional<std::size_t> bar_field_;
  /// The value of that field in each row that is shown.
  std::vector<double> sizes_;
  std::uint64_t wanted_;
  std::atomic<std::uint64_t> shown_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_screen_writer(const WriterSetup& setup) { return std::make_unique<ScreenWriter>(setup); }

}  // namespace pql
