#include "table/typing/respelling.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "table/text/dates.h"
#include "table/text/loose_date.h"
#include "table/text/spell.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

class RespellingReader final : public BlockReader {
 public:
  RespellingReader(const Source& source, std::unique_ptr<BlockReader> inner, const Respelling& respelling)
      : source_(source), inner_(std::move(inner)), respelling_(respelling) {}

  void load(std::size_t block) override { inner_->load(block); }
  void settle(Cursor& cursor) override {
    inner_->settle(cursor);
    static_cast<BlockState&>(*this) = *inner_;
  }
  RowLocation location(std::size_t row) const override { return inner_->location(row); }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    return respelled(inner_->cells(column, window, arena), column, window, arena);
  }
  std::optional<Vector> original_text(std::size_t column, Window window, Arena& arena) override {
    const std::optional<Vector> text = inner_->original_text(column, window, arena);
    return text ? respelled(*text, column, window, arena) : text;
  }

 private:
  Vector respelled(const Vector& cells, std::size_t column, Window window, Arena& arena) const {
    if (const auto date = respelling_.dates.find(column); date != respelling_.dates.end())
      return as_dates(cells, column, date->second, window, arena);
    if (!respelling_.trims || cells.layout != Vector::Layout::spans || column >= source_.attribute_count())
      return cells;
    std::uint32_t* const begins = arena.allocate<std::uint32_t>(window.count).data();
    std::uint32_t* const ends = arena.allocate<std::uint32_t>(window.count).data();
    for (std::size_t row = 0; row < window.count; ++row) {
      const std::string_view text = without_spaces(cells.spans[row]);
      begins[row] = static_cast<std::uint32_t>(text.data() - cells.spans.base);
      ends[row] = begins[row] + static_cast<std::uint32_t>(text.size());
    }
    return Vector::of({cells.spans.base, begins, ends}, cells.valid);
  }

  Vector as_dates(const Vector& cells, std::size_t column, Respelling::Dates dates, Window window, Arena& arena) const {
    constexpr std::size_t longest_date = 48;
    const Selection all = all_rows(arena, window.count);
    const Vector texts = spell_cells(cells, all, window.count, source_.columns[column].stored.kind, arena);
    const auto write = [&](char* out, std::size_t row) {
      const std::string_view text = without_spaces(texts.has_value(row) ? texts.spans[row] : "");
      if (is_missing_text(text) || is_null_spelling(text, {.nulls = respelling_.nulls})) return out;
      const std::optional<LooseDate> date = LooseDate::read(text);
      if (const std::optional<std::string> spelled = date ? date->in_order(dates.order) : std::nullopt)
        return std::ranges::copy(dates.has_times ? *spelled : spelled->substr(0, spelled->find('T')), out).out;
      if (text.size() <= longest_date && parse_timestamp(text)) return std::ranges::copy(text, out).out;
      throw refusal(column, window.first + row, text, date, dates.order);
    };
    return Vector::of(write_texts(all, window.count, window.count * longest_date, arena, write), texts.valid);
  }

  Error refusal(std::size_t column, std::size_t row, std::string_view text, const std::optional<LooseDate>& date,
                DateOrder order) const {
    std::string fault_text = "which is not a date";
    if (date && date->has_short_year) {
      return source_.cell_error("bad-cell", source_.columns[column].name, location(row),
                                fmt::format("holds {}, whose century is not known", brief_literal(text)),
                                "save the dates with years of four digits");
    }
    if (date && !date->is_settled)
      fault_text += order == DateOrder::day_first ? " with the day first" : " with the month first";
    return source_.cell_error("bad-cell", source_.columns[column].name, location(row),
                              fmt::format("holds {}, {}", brief_literal(text), fault_text),
                              "correct it in the file, or read it as missing with " + option("null", text));
  }

  const Source& source_;
  std::unique_ptr<BlockReader> inner_;
  const Respelling& respelling_;
};

}  // namespace

std::unique_ptr<BlockReader> respelling_reader(const Source& source, std::span<const std::size_t> wanted,
                                               const Respelling& respelling) {
  if (!respelling.trims && respelling.dates.empty()) return source.reader(wanted);
  return std::make_unique<RespellingReader>(source, source.reader(wanted), respelling);
}

}  // namespace pql
